"""The features that a line uses, so that code which does not know one can refuse it.

A feature is a field of the model that is set, or a kind of rule. They are found by looking at the
model's classes, so a new field is a feature from its first day, and nothing honours it until it
is added to a set below. Each solver, bound and presolve step names the set that it honours.
"""

from collections.abc import Callable, Iterator
from dataclasses import MISSING, Field, fields
from typing import TYPE_CHECKING, Any

from mmal_core.errors import refusal
from mmal_core.model.decimals import to_ticks
from mmal_core.model.parameters import PARAMETERS

if TYPE_CHECKING:
    from mmal_core.model.instance import Instance

Features = frozenset[str]

PAPER: Features = frozenset(
    {"predecessors", "demand", "equipment_cost", "costs_by_station"}
    | {"cycle_time", "max_stations", "max_tasks_per_station", "station_cost", "beta"}
)
PLANT: Features = (
    PAPER
    | {"allowed_stations", "apart", "current_stations", "move_cost"}
    | {"assumed_equipment_percent", "assumed_move_percent"}
    | {"machine_time", "machines"}  # Whether they keep the takt does not depend on the layout.
)
TOOLS: Features = frozenset({"tools", "tool_costs", "max_tools_per_station"})
REAL_LINE: Features = PLANT | TOOLS | {"together", "max_operators", "peak_percent", "mixes"}
REBALANCING: Features = REAL_LINE | {"max_moves"}
OPTIONS: Features = frozenset({"usage", "orders", "limits", "amounts"})
HEADCOUNT: Features = frozenset({"floor_cost", "max_headcount"})
# All that a line without positions can have.
ONE_SIDED: Features = REBALANCING | OPTIONS | HEADCOUNT
# With these, the units of one product differ in the tasks that they need.
VARIANTS: Features = frozenset({"usage", "orders"})
POSITIONS: Features = frozenset({"positions", "allowed_positions", "current_position"})
# All that a line with positions can have. It has solvers of its own.
WITH_POSITIONS: Features = ONE_SIDED | POSITIONS

# The first version of the stored formats that holds each field, if it is later than 2.
_NEW_IN_4 = OPTIONS | {"options", "orders_are_drawn", "value_class", "variation"}
_NEW_IN_4 |= {"allowed_positions", "current_position", "machine_time", "machines"}
_SINCE = {name: parameter.since for name, parameter in PARAMETERS.items()}
_SINCE |= dict.fromkeys(_NEW_IN_4, 4)

# Labels, and the fields whose parts are looked at one by one.
_NOT_LISTED = {"name", "time_unit", "station_names", "line", "rules"}
# Fields that no layout's cost or validity depends on. Options act through the orders.
_IDLE = {"value_class", "variation", "options", "orders_are_drawn"} | {
    name for name, parameter in PARAMETERS.items() if not parameter.shapes_layout
}

# How a refusal names a feature, and how to do without it. Others are named by their field.
_WORDS = (
    {
        "max_operators": ("several operators at a station (max_operators)", "split the long tasks"),
        "peak_percent": ("a peak above the takt (peak_percent)", "set peak_percent to 100"),
        "mixes": ("further demand mixes", "keep only the plan's demand"),
        "usage": ("options and orders (usage)", "remove the usage rules"),
        "orders": ("options and orders", "remove the orders"),
        "amounts": ("limits such as rack width (amounts)", "remove the limits"),
        "limits": ("limits such as rack width", "remove the limits"),
    }
    | dict.fromkeys(POSITIONS, ("several operators on one unit (positions)", "leave positions out"))
    | dict.fromkeys(TOOLS, ("shared tools", "remove the tools' prices and max_tools_per_station"))
)


def feature_values(instance: "Instance") -> dict[str, list[Any]]:
    """Each field that is set, with its values and the task or product that each belongs to."""
    holders = [
        *((task.id, task) for task in instance.tasks),
        *((product.name, product) for product in instance.products),
        ("", instance.line),
        ("", instance),
    ]
    values: dict[str, list[Any]] = {}
    for owner, holder in holders:
        for name, value in _set_fields(holder):
            values.setdefault(name, []).append([owner, value])
    for rule in instance.rules:
        values.setdefault(rule.kind, []).append([rule.task_a, rule.task_b])
    return values


def features_in_use(instance: "Instance") -> Features:
    """The features that are set, less those that are known to have no effect on this line."""
    named = feature_values(instance).keys() - _IDLE
    return frozenset(name for name in named if name not in _MATTERS or _MATTERS[name](instance))


def format_needed(instance: "Instance") -> int:
    """The oldest version of the stored formats whose readers understand the whole line."""
    return max((_SINCE.get(name, 1) for name in feature_values(instance)), default=1)


def require_honoured(instance: "Instance", honoured: Features, who: str, instead: str) -> None:
    """Raise `InputError` for the first feature in use that is not honoured.

    `instead` is what the user could do to keep the feature. It may be empty.
    """
    # Positions bring a floor cost with them, so they are named first.
    for name in sorted(instance.features - honoured, key=lambda name: (name != "positions", name)):
        what, without = _words_for(instance, name)
        fix = f"{instead}, or {without}" if instead else without.capitalize()
        raise refusal(f"{who} cannot honour {what}.", f"{fix}.", "solver")


def _words_for(instance: "Instance", name: str) -> tuple[str, str]:
    """What a refusal calls the feature, and how the user could do without it."""
    for rule in instance.rules:
        if rule.kind == name:
            tasks = f"tasks '{rule.task_a}' and '{rule.task_b}'"
            return f"the '{name}' rule for {tasks}", f"remove the '{name}' rules"
    label = f"“{PARAMETERS[name].label}” ({name})" if name in PARAMETERS else name
    return _WORDS.get(name, (label, f"leave {name} out"))


def _set_fields(holder: Any) -> Iterator[tuple[str, Any]]:
    for each in fields(holder):
        value = getattr(holder, each.name)
        if each.name not in _NOT_LISTED and _differs_from_default(each, value):
            yield each.name, value


def _differs_from_default(each: Field[Any], value: Any) -> bool:
    """A field that has no default, such as a task's times, belongs to every line."""
    if each.default_factory is not MISSING:
        return value != each.default_factory()
    return each.default is not MISSING and value != each.default


def _has_long_task(instance: "Instance") -> bool:
    """Only a task longer than the takt earns a second operator."""
    cycle_time = instance.line.cycle_time
    return cycle_time is None or to_ticks(instance.longest_time) > to_ticks(cycle_time)


def _binds_tasks_of_one_product(instance: "Instance") -> bool:
    task = instance.task_by_id
    return any(
        task[rule.task_a].times.keys() & task[rule.task_b].times.keys()
        for rule in instance.rules
        if rule.kind == "together"
    )


# For the features that can be set and yet have no effect: whether they have one on a given line.
_MATTERS: dict[str, Callable[["Instance"], bool]] = {
    "max_operators": _has_long_task,
    "max_moves": lambda instance: instance.has_current_line,
    "together": _binds_tasks_of_one_product,
    "orders": lambda instance: not instance.has_one_variant_of_each,
    "amounts": lambda instance: bool(instance.limits),
    "allowed_positions": lambda instance: bool(instance.positions),
    "current_position": lambda instance: bool(instance.positions),
    "floor_cost": lambda instance: bool(instance.floor_cost),
} | dict.fromkeys(TOOLS, lambda instance: bool(instance.tools_that_matter))
