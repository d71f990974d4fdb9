"""What to say of buffer places, of the takt on paper, and of layouts of equal cost."""

from collections import Counter, defaultdict

from mmal_core.analysis.output.buffers import WORTH_A_PLACE, BufferAdvice, BufferStep
from mmal_core.analysis.output.equals import EqualsAdvice, costs_no_more
from mmal_core.analysis.output.handovers import Change, change_between
from mmal_core.analysis.output.takt import TaktAdvice
from mmal_core.findings.about import in_unit, station_titles
from mmal_core.findings.headline import prefaced
from mmal_core.findings.output import difference, made, output_figure, output_heading, real_time
from mmal_core.findings.tables import Cell, Table, without_blank_columns
from mmal_core.model.instance import Instance
from mmal_core.simulation.output import Output, gain
from mmal_core.wording import MISSING, count, listing, percent, points, with_unit


def buffer_verdict(advice: BufferAdvice) -> str:
    if not advice.steps:
        return "The line has no gap between stations that could take another buffer place."
    if not (steps := advice.advised):
        return f"Buffer places would hardly help: each would add under {percent(WORTH_A_PLACE)}."
    instance, after = advice.before.instance, steps[-1].output
    stations_with: dict[int, list[int]] = defaultdict(list)
    for station, places in Counter(step.after_station for step in steps).most_common():
        stations_with[places].append(station)
    parts = []
    for places, stations in stations_with.items():
        after_what = "after each of" if len(stations) > 1 else "after"
        parts.append(f"{places} {after_what} {station_titles(instance, stations)}")
    where = "; ".join(parts)
    return (
        f"With {count(len(steps), 'more buffer place')} the line makes {made(after)}, which is "
        f"{percent(gain(advice.before, after).part)} more. Put {where}."
    )


def gap_name(instance: Instance, step: BufferStep) -> str:
    return " and ".join(map(instance.station_name, (step.after_station, step.before_station)))


def buffer_table(advice: BufferAdvice) -> Table:
    """Each place in the order in which to add it. Gains count from the line as it is."""
    before = advice.before
    rows: list[list[Cell]] = [[0, MISSING, output_figure(before), MISSING, MISSING]]
    for added, step in enumerate(advice.steps, 1):
        found, gap = gain(before, step.output), gap_name(before.instance, step)
        interval = f"{percent(found.low)} to {percent(found.high)}"
        rows.append([added, gap, output_figure(step.output), percent(found.part), interval])
    headings = ["Places added", "The last one between", output_heading(before.instance)]
    return Table([*headings, "Gain", "95% interval"], rows)


def takt_verdict(advice: TaktAdvice) -> str:
    before, time_unit = advice.before, advice.before.instance.time_unit
    goal = f"keep a takt of {with_unit(before.instance.cycle_time, time_unit)} on average"
    if advice.demand is not None:
        goal = f"make {count(advice.demand, 'unit')} on 95% of shifts"
    if advice.is_met(before):
        return f"This layout is fast enough to {goal}."
    if not advice.tried:
        return f"This layout is too slow to {goal}: it {_reached(advice, before)}."
    said = _verdict_on_tries(advice, goal)
    return said if advice.is_finished else prefaced("So far", said)


def _verdict_on_tries(advice: TaktAdvice, goal: str) -> str:
    before, best, time_unit = advice.before, advice.best, advice.before.instance.time_unit
    if best and best.output:
        now, then = before.evaluation.operators, best.output.evaluation.operators
        staff = f"the same {count(now, 'operator')}"
        if then != now:
            staff = f"{count(then, 'operator')} in place of {now}"
        takt = with_unit(best.takt, time_unit)
        return (
            f"To {goal}, balance the line for a takt of {takt}. That takes {staff}, and makes "
            f"{made(best.output)} on average."
        )
    outputs = [before, *(each.output for each in advice.tried if each.output)]
    fastest = max(outputs, key=advice.cover)
    return f"No layout was found that would {goal}. The best {_reached(advice, fastest)}."


def _reached(advice: TaktAdvice, output: Output) -> str:
    if output.shifts and advice.demand:
        return f"can be relied on for {output.shifts.least:,}"
    return f"finishes a unit every {real_time(output)}"


def takt_explanation(advice: TaktAdvice) -> str:
    """What follows from the verdict: the moves that it takes, or what stands in the way."""
    before, best = advice.before, advice.best
    if advice.is_met(before):
        return f"It {_reached(advice, before)}, so it needs no shorter takt on paper."
    if not advice.tried:
        return (
            "Times vary and stations hold each other up, so a line must be balanced for a shorter "
            "takt than it is to keep. MMAL can find that takt."
        )
    if best and best.result.layout:
        moves = count(change_between(before.evaluation, best.result.layout).moves, "move")
        return f"It is {moves} from this layout, which {_reached(advice, before)}."
    return _hindrance(advice)


def _hindrance(advice: TaktAdvice) -> str:
    """Why the longest of the takts without a layout has none."""
    failed = [each for each in advice.tried if each.result.layout is None]
    if not failed:
        return "Buffer places may close the gap."
    nearest = max(failed, key=lambda each: each.takt)
    if nearest.result.issues:
        return str(nearest.result.issues[0])
    takt = with_unit(nearest.takt, nearest.result.instance.time_unit)
    found = "exists" if nearest.result.status == "infeasible" else "was found"
    return f"At a takt of {takt}, no layout {found} within the line's limits."


def takt_table(advice: TaktAdvice) -> Table:
    """The layout in hand, and then each takt that was tried, from the longest."""
    instance = advice.before.instance
    tried = sorted(((each.takt, each.output) for each in advice.tried), key=lambda row: -row[0])
    rows: list[list[Cell]] = []
    for takt, output in [(instance.cycle_time, advice.before), *tried]:
        if output is None:
            rows.append([takt, None, None, "No layout"])
            continue
        meets = "Yes" if advice.is_met(output) else "No"
        if output.shifts and advice.demand:
            meets = f"{output.shifts.part_making(advice.demand):.0%} of shifts"
        rows.append([takt, output.evaluation.operators, output_figure(output), meets])
    takt_heading = in_unit("Takt on paper", instance.time_unit)
    return Table([takt_heading, "Operators", output_heading(instance), "Meets the demand"], rows)


def equals_verdict(advice: EqualsAdvice) -> str:
    before, better = advice.before, advice.better
    if better is None:
        if not advice.compared:
            return "No other layout of the same cost was found."
        others = count(advice.compared, "other layout")
        return f"Of {others} that cost no more, none clearly makes more than this one."
    name = "a layout that costs no more"
    if not costs_no_more(better.evaluation, before.evaluation):
        name = "a layout that costs no more to build"
    return difference(before, better, ("this one", name))


def equals_explanation(advice: EqualsAdvice) -> str:
    if advice.better is None:
        said = "The search tries moves and swaps that even out the work, and proves nothing."
        if advice.before.instance.move_cost:
            said += " Each move from today's line has a price, which leaves few layouts as cheap."
        return said
    change = change_between(advice.before.evaluation, advice.better.evaluation.layout)
    tasks = count(len({each.task for each in change.handovers}), "task")
    said = f"It differs in {tasks}, and is the best of {count(advice.compared, 'layout')} tried."
    if costs_no_more(advice.better.evaluation, advice.before.evaluation):
        return said
    rise = points(advice.better.evaluation.cost - advice.before.evaluation.cost)
    return f"{said} With the charge for uneven loads, its cost is {rise} higher."


def equals_table(advice: EqualsAdvice) -> Table:
    """The tasks that the better layout has elsewhere."""
    before, after = advice.before.evaluation, (advice.better or advice.before).evaluation
    return handover_table(before.instance, change_between(before, after.layout), ("From", "To"))


def handover_table(instance: Instance, change: Change, ends: tuple[str, str]) -> Table:
    """A row for each handover.

    `ends` are the headings of the workplace that a task leaves, and of the one that takes it.
    """
    rows: list[list[Cell]] = []
    for each in change.handovers:
        task = instance.task_by_id[each.task]
        new = " (new)" if each.target.station == change.new_station else ""
        is_renumbered = change.new_station is not None and each.source.station >= change.new_station
        later = f" (becomes {each.source.station + 1})" if is_renumbered else ""
        rows.append(
            [
                task.label,
                instance.place_name(each.source) + later,
                instance.place_name(each.target) + new,
                listing(each.products) if len(each.products) < len(task.times) else "",
                "" if each.is_move else "A copy stands there",
            ]
        )
    return without_blank_columns(Table(["Task", *ends, "Only for", "Note"], rows))
