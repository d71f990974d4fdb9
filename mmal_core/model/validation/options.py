"""Faults in usage rules, options, orders, limits and value classes.

An issue about an order, an option or a limit gives its index in `Issue.rule`.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING, get_args

from mmal_core.errors import Issue
from mmal_core.model import limits
from mmal_core.model.decimals import exact
from mmal_core.model.parts import ValueClass
from mmal_core.model.usage import BadUsage, is_code, parse_usage
from mmal_core.model.validation.values import amount_issues, count_issues, did_you_mean, is_name

if TYPE_CHECKING:
    from mmal_core.model.instance import Instance

_CODE = "Use a code without spaces, brackets, commas, semicolons, &, | or !."


def option_issues(instance: "Instance") -> Iterator[Issue]:
    codes = _known_codes(instance)
    for noun, count, most in (
        ("orders", len(instance.orders), limits.MAX_ORDERS),
        ("options", len(codes), limits.MAX_OPTIONS),
    ):
        if count > most:
            message = f"The line has {count:,} {noun}, and the limit is {most:,}."
            yield Issue(message=message, fix=f"Keep the {noun} that matter most.", field=noun)
            return
    yield from _usage_issues(instance)
    faulty_rates = list(_rate_issues(instance))
    yield from faulty_rates if faulty_rates else _group_issues(instance)
    yield from _order_issues(instance)


def _ordered_codes(instance: "Instance") -> set[str]:
    return {code for order in instance.orders for code in order.options}


def _known_codes(instance: "Instance") -> set[str]:
    return {option.code for option in instance.options} | _ordered_codes(instance)


def unknown_codes(instance: "Instance") -> list[Issue]:
    """Codes in usage rules that no order or option names. They are probably mistyped, but valid."""
    known = _known_codes(instance)
    first_use = {
        code: task.id
        for task in reversed(instance.tasks)
        if task.usage
        for code in parse_usage(task.usage).codes()
        if code not in known
    }
    return [
        Issue(
            message=f"The usage of task '{task}' names '{code}', which no order or option has.",
            fix=f"{did_you_mean(code, known)}As it stands, no unit has that option.",
            task=task,
            field="usage",
        )
        for code, task in reversed(first_use.items())
    ]


def limit_issues(instance: "Instance") -> Iterator[Issue]:
    if len(instance.limits) > limits.MAX_LIMITS:
        message = f"The line has {len(instance.limits)} limits, and may have {limits.MAX_LIMITS}."
        yield Issue(message=message, fix="Keep those that matter most.", field="limits")
    names = Counter(limit.name for limit in instance.limits)
    for index, limit in enumerate(instance.limits):
        if not is_name(limit.name) or names[limit.name] > 1:
            message, fix = f"A limit has the name {limit.name!r}.", "Give each its own name."
            yield Issue(message=message, fix=fix, rule=index, field="limit_name")
        if limit.counted not in ("once", "per unit"):
            message, fix = f"A limit is counted '{limit.counted}'.", "Use 'once' or 'per unit'."
            yield Issue(message=message, fix=fix, rule=index, field="counted")
        what = f"The limit on {limit.name}"
        yield from amount_issues(limit.limit, what, limits.MAX_TASK_TIME, rule=index, field="limit")
    for task in instance.tasks:
        for name, amount in task.amounts.items():
            what, field = f"The amount of {name} of task '{task.id}'", f"amount_{name}"
            yield from amount_issues(amount, what, limits.MAX_TASK_TIME, task=task.id, field=field)


def value_class_issues(instance: "Instance") -> Iterator[Issue]:
    for task in instance.tasks:
        if task.value_class not in get_args(ValueClass):
            yield Issue(
                message=f"Task '{task.id}' has the value class {task.value_class!r}.",
                fix="Use value, necessary, waste or walk.",
                task=task.id,
                field="value_class",
            )


def _usage_issues(instance: "Instance") -> Iterator[Issue]:
    with_rule = [task for task in instance.tasks if task.usage]
    for task in with_rule:
        try:
            parse_usage(str(task.usage))
        except BadUsage as fault:
            yield Issue(
                message=f"The usage of task '{task.id}' {fault}.",
                fix="Join option codes with & (and), | (or), ! (not) and brackets.",
                task=task.id,
                field="usage",
            )
    if with_rule and not instance.orders and not instance.options:
        yield Issue(
            message=f"Task '{with_rule[0].id}' has a usage rule, but nothing says which units "
            "have which options.",
            fix="Add a table of orders, or one of options with their take rates.",
            task=with_rule[0].id,
            field="usage",
        )


def _rate_issues(instance: "Instance") -> Iterator[Issue]:
    products = [product.name for product in instance.products]
    codes = Counter(option.code for option in instance.options)
    for index, option in enumerate(instance.options):
        if not isinstance(option.code, str) or not is_code(option.code):
            message = f"An option has the code {option.code!r}."
            yield Issue(message=message, fix=_CODE, rule=index, field="option")
        elif codes[option.code] > 1:
            message = f"The option '{option.code}' is listed {codes[option.code]} times."
            yield Issue(message=message, fix="Keep one of them.", rule=index, field="option")
        for product in option.take_rates.keys() - set(products):
            message = f"A take rate of '{option.code}' names the unknown product '{product}'."
            fix = f"{did_you_mean(product, products)}Correct its name."
            yield Issue(message=message, fix=fix, rule=index, field="take_rate")
        for rate in (option.take_rate, *option.take_rates.values()):
            what = f"The take rate of '{option.code}'"
            yield from amount_issues(rate, what, 1, rule=index, field="take_rate")


def _group_issues(instance: "Instance") -> Iterator[Issue]:
    groups = defaultdict(list)
    for option in (option for option in instance.options if option.group):
        groups[option.group].append(option)
    for name, group in groups.items():
        totals = (sum(exact(each.rate_for(p.name)) for each in group) for p in instance.products)
        if max(totals) > 1:
            yield Issue(
                message=f"The take rates in the group '{name}' add up to more than 100%.",
                fix="Lower them: a unit has at most one option of a group.",
                rule=instance.options.index(group[0]),
                field="take_rate",
            )


def _order_issues(instance: "Instance") -> Iterator[Issue]:
    products = {product.name: product for product in instance.products}
    group_of = {option.code: option.group for option in instance.options if option.group}
    bad_codes = {code for code in _ordered_codes(instance) if not is_code(str(code))}
    for index, order in enumerate(instance.orders):
        if order.product not in products:
            message = f"An order names the unknown product '{order.product}'."
            fix = f"{did_you_mean(order.product, products)}Correct its name, or add its times."
            yield Issue(message=message, fix=fix, rule=index, field="order_product")
        what, most = "The quantity of an order", limits.MAX_QUANTITY
        yield from count_issues(order.quantity, what, most, rule=index, field="quantity")
        for code in (code for code in order.options if code in bad_codes):
            message = f"An order has the option code {code!r}."
            yield Issue(message=message, fix=_CODE, rule=index, field="order_options")
        groups = Counter(group_of[code] for code in order.options if code in group_of)
        for group in (group for group, count in groups.items() if count > 1):
            message = f"An order has several options of the group '{group}'."
            yield Issue(message=message, fix="Keep one of them.", rule=index, field="order_options")
    ordered = {order.product for order in instance.orders}
    for name, product in products.items():
        if ordered and name not in ordered and any(product.mixes.values()):
            yield Issue(
                message=f"A further mix needs '{name}', but no order says what options it has.",
                fix="Add an order for it, or set its demand in the further mixes to 0.",
                product=name,
                field="demand",
            )
