"""The answer to "what if the orders were others?", as plain text."""

from mmal_core.analysis.orders import OrdersAnswer, Overrun, mean_time, order_time
from mmal_core.analysis.rebalancing.change import Rebalancing
from mmal_core.analysis.take_rates import take_rates, units_with
from mmal_core.findings.about import in_unit, line_size, other_size, peak_time, place_cell
from mmal_core.findings.changes import move_table, order_note
from mmal_core.findings.headline import as_unfinished
from mmal_core.findings.stress import some_places
from mmal_core.findings.tables import Cell, Table, without_blank_columns
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.instance import Instance
from mmal_core.model.sequence.overload import Paces
from mmal_core.model.sequence.units import items_of, levelled, ordered_units, planned_units
from mmal_core.wording import count, listing, number, percent, with_unit

_SUBJECTS = {"board": "the board's layout", "today": "today's line"}
_MOST_NAMED = 3
_NOTABLE_RELIEF = 1.0  # Minutes an hour. A level sequence of other orders differs a little anyway.
_LEAST_CHANGE = 0.0005  # A smaller change in a rate or a share would not show.


def option_name(instance: Instance, code: str) -> str:
    """Such as 'Tow bar (TOW)', or the code alone if the option has no name."""
    name = next((option.name for option in instance.options if option.code == code), "")
    return f"{name} ({code})" if name else code


def asked(answer: OrdersAnswer) -> str:
    """Such as 'Tow bar (TOW) at 45%' or 'the orders in week 12.xlsx'."""
    question = answer.question
    if question.option:
        return f"{option_name(answer.after, question.option)} at {number(question.percent)}%"
    return f"the orders in {question.file}"


def verdict(answer: OrdersAnswer) -> str:
    """Whether the layout builds the orders as it stands, and if not, where it fails."""
    opening, subject = f"With {asked(answer)}", _SUBJECTS[answer.question.tested]
    if answer.with_new_orders.feasible:
        return f"{opening}, {subject} keeps every rule."
    if not answer.overruns:
        return f"{opening}, no station overruns, but {subject} breaks another rule."
    where = some_places(answer.after, (each.workplace.place for each in answer.overruns))
    return f"{opening}, {subject} overruns at {where}."


def headline(answer: OrdersAnswer) -> str:
    """The verdict, and what mends it. It says first if the search for that is not over."""
    mending = answer.mending
    if mending is None:
        return verdict(answer)
    said = f"{verdict(answer)} {_remedy(answer)}"
    if answer.is_finished:
        return said
    return as_unfinished(said, is_sent=mending.is_sent)


def _remedy(answer: OrdersAnswer) -> str:
    change, before = answer.change, answer.with_old_orders
    if change is None:
        if not answer.is_finished:
            return "No moves have been found that mend it."
        return "No moves mend it with these locks." if answer.locked else "No moves mend it."
    moves, size = len(change.moves), line_size(change.evaluation)
    staff = f"with the same {size}"
    if size != line_size(before):
        staff = f"with {size} instead of {other_size(before, change.evaluation)}"
    if not moves:
        return f"That is mended without a move, {staff}."
    return f"{count(moves, 'move')} {'mends' if moves == 1 else 'mend'} that, {staff}."


def instructions(answer: OrdersAnswer) -> list[str]:
    """What to change, and how sure it is that no less will do."""
    if answer.change is None:
        return []
    said = [_moves_in_words(answer.change), order_note(answer.change), certainty(answer)]
    return [sentence for sentence in said if sentence]


def _moves_in_words(change: Rebalancing) -> str:
    """The moves in one sentence. Empty if that cannot hold all that their table has."""
    line, moves = change.instance, change.moves
    if not 0 < len(moves) <= _MOST_NAMED or len(move_table(change).rows) > len(moves):
        return ""
    parts = []
    for move in moves:
        task = line.task_by_id[move.task]
        only = "" if len(move.products) == len(task.times) else f" for {listing(move.products, 3)}"
        origins = listing(map(line.place_name, move.origins))
        parts.append(f"'{task.label}'{only} from {origins} to {line.place_name(move.place)}")
    return f"Move {listing(parts)}."


def certainty(answer: OrdersAnswer) -> str:
    """What is proved of the moves. Empty if there are none to speak of."""
    change, mending = answer.change, answer.mending
    if change is None or mending is None:
        return ""
    said = []
    if answer.added_operators > 0:
        present = count(answer.with_old_orders.operators, "operator")
        none = "There is no layout" if mending.needs_more_operators else "No layout has been found"
        said.append(f"{none} with {present}.")
    so_many = " with so many operators" if answer.added_operators > 0 else ""
    if change.moves and answer.is_fewest:
        said.append(f"No fewer moves will do{so_many}.")
    elif change.moves:
        least = answer.fewest_possible
        said.append(
            f"Fewer moves may do, but not fewer than {least}." if least else "Fewer moves may do."
        )
    if answer.locked:
        said.append(f"That is with {count(len(answer.locked), 'locked task')} left in place.")
    return " ".join(said)


def details(answer: OrdersAnswer) -> list[str]:
    """The faults of the first few workplaces. If there are none, where the work grows most."""
    line, now, before = answer.after, answer.with_new_orders, answer.with_old_orders
    if now.feasible:
        return [_largest_rise(before, now), *_relief(before, now)]
    if not answer.overruns:
        return [now.violations[0].message]
    said = [_fault(line, overrun) for overrun in answer.overruns[:_MOST_NAMED]]
    said[0] += _slowest(line, answer.overruns[0])
    if not before.feasible:
        said.append("This layout broke a rule with the earlier orders too.")
    return said


def _largest_rise(before: Evaluation, after: Evaluation) -> str:
    line = after.instance
    pairs = zip(before.workplaces, after.workplaces, strict=True)
    old, new = max(pairs, key=lambda pair: mean_time(pair[1]) - mean_time(pair[0]))
    if mean_time(new) <= mean_time(old):
        return "An average unit takes no longer than before at any station."
    return (
        f"Station {line.place_name(new.place)} gains most work: an average unit takes "
        f"{_time(line, mean_time(new))} there instead of {number(mean_time(old))}, and the takt is "
        f"{number(line.cycle_time)}."
    )


def _relief(before: Evaluation, after: Evaluation) -> list[str]:
    """A sentence on the relief work, if the new orders need notably more of it.

    Under a peak they can, even on a layout that keeps every rule.
    """

    def minutes_per_hour(evaluation: Evaluation) -> float:
        paces = Paces(evaluation.instance, evaluation.layout)
        units = planned_units(evaluation.instance)
        overload = paces.evaluate(levelled(units, paces.items)).total
        return round(60 * overload / (sum(units.values()) * evaluation.cycle_time), 1)

    old, new = minutes_per_hour(before), minutes_per_hour(after)
    if new < old + _NOTABLE_RELIEF:
        return []
    return [
        f"In a level sequence, relief work goes from {number(old)} to {number(new)} minutes an "
        "hour. The Sequence page can lower that."
    ]


def _fault(line: Instance, overrun: Overrun) -> str:
    here, faults = overrun.workplace, []
    if overrun.past_peak:
        room = "the takt of" if line.line.peak_percent == 100 else "the peak of"
        units = _units(line, overrun.past_peak)
        verb = "passes" if units == 1 else "pass"
        faults.append(f"{count(units, 'unit')} {verb} {room} {_time(line, peak_time(line))}")
    if overrun.is_behind:
        takt = f"more than the takt of {number(line.cycle_time)}"
        if mean_time(here) > line.cycle_time:
            faults.append(f"an average unit takes {_time(line, mean_time(here))}, {takt}")
        else:
            faults.append(f"an average unit of a further mix takes {takt}")
    faults += (
        f"{each.words(each.used)} is over the limit of {number(each.limit)}"
        for each in overrun.limits
    )
    return f"At station {line.place_name(here.place)}, {'; '.join(faults)}."


def _slowest(line: Instance, overrun: Overrun) -> str:
    if line.orders_are_drawn or not (late := overrun.late_orders):
        return ""
    names = list(items_of(line))
    slowest = listing(names[order] for order in late[:_MOST_NAMED])
    return f" The slowest there {'is' if len(late) == 1 else 'are'} {slowest}."


def what_changed(answer: OrdersAnswer) -> list[str]:
    """How the orders that were tried differ from the earlier ones."""
    before, after, code = answer.before, answer.after, answer.question.option
    old, new = take_rates(before), take_rates(after)
    shifts = [(option_name(after, each), old[each], new[each]) for each in new if each != code]
    shifts += [(product, before.shares[product], after.shares[product]) for product in after.shares]
    shifts.sort(key=lambda shift: -abs(shift[2] - shift[1]))
    moved = [
        f"{name} from {percent(a)} to {percent(b)}"
        for name, a, b in shifts
        if abs(b - a) >= _LEAST_CHANGE
    ]
    units = ordered_units(after)
    if code:
        added = units_with(after.orders)[code] - units_with(before.orders)[code]
        how = "is added to" if added >= 0 else "is taken off"
        said = [
            f"{option_name(after, code)} {how} {abs(added):,} of the {count(units, 'unit')}, which "
            f"had it at {percent(old.get(code, 0.0))}. Those are picked at random with a fixed "
            "seed, so real orders may be heavier."
        ]
        if moved:
            said.append(f"In its group, that takes {listing(moved)}.")
        if added and any(order.id for order in after.orders):
            said.append(f"Their ids end in {'+' if added > 0 else '-'}{code}.")
        return said
    said = [f"The file has {count(units, 'unit')}, in place of {ordered_units(before):,}."]
    if moved:
        said.append(f"The largest changes are {listing(moved[:_MOST_NAMED])}.")
    return said


def new_codes_warning(answer: OrdersAnswer) -> str:
    """Name the option codes that the line has not met before. Empty if there are none.

    A mistyped code would make its orders look lighter than they are.
    """
    line = answer.before
    known = {*take_rates(line), *(option.code for option in line.options), *units_with(line.orders)}
    if unknown := sorted(units_with(answer.after.orders).keys() - known):
        return (
            f"No task depends on these new codes, so check their spelling: {listing(unknown, 8)}."
        )
    return ""


def overrun_table(answer: OrdersAnswer) -> Table:
    """A row for each workplace that overruns."""
    line = answer.after
    rows: list[list[Cell]] = [
        [
            place_cell(line, each.workplace.place),
            round(mean_time(each.workplace), 2),
            round(each.workplace.slowest_load, 2),
            _units(line, each.late_orders) or None,
            listing(f"{limit.words(limit.used)} of {number(limit.limit)}" for limit in each.limits),
        ]
        for each in answer.overruns
    ]
    times = [in_unit(heading, line.time_unit) for heading in ("Average unit", "Slowest unit")]
    return without_blank_columns(Table(["Station", *times, "Late units", "Over a limit"], rows))


def late_orders_table(answer: OrdersAnswer) -> Table:
    """A row for each order at each workplace that it makes overrun, with the slowest first."""
    line, names = answer.after, list(items_of(answer.after))
    has_quantities = any(order.quantity > 1 for order in line.orders)
    rows: list[list[Cell]] = []
    for overrun in answer.overruns:
        for index in overrun.late_orders:
            order, time = line.orders[index], order_time(overrun.workplace, index)
            rows.append(
                [
                    "" if line.orders_are_drawn else names[index],
                    place_cell(line, overrun.workplace.place),
                    round(time, 4),
                    "The peak" if line.cycle_time < peak_time(line) < time else "The takt",
                    order.quantity if has_quantities else None,
                    order.product,
                    "; ".join(order.options),
                ]
            )
    headings = ["Order", "Station", in_unit("Time", line.time_unit), "Passes", "Units"]
    return without_blank_columns(Table([*headings, "Product", "Options"], rows))


def _units(line: Instance, orders: list[int]) -> int:
    return sum(line.orders[order].quantity for order in orders)


def _time(line: Instance, time: float) -> str:
    return with_unit(time, line.time_unit)
