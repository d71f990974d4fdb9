"""The answer to "what if volume changes?", as plain text."""

from mmal_core.analysis.comparison import pair
from mmal_core.analysis.volume import Results, VolumeAnswer, at_volume, line_of
from mmal_core.findings.about import has_teams, line_size, other_size
from mmal_core.findings.status import notes, senders_word, status_label
from mmal_core.findings.tables import Cell, Table, measure
from mmal_core.model.instance import Instance
from mmal_core.model.parts import STRATEGIES
from mmal_core.model.result import Result
from mmal_core.model.time_units import units_per_hour
from mmal_core.wording import count, listing, number, signed, with_unit


def volume_change(answer: VolumeAnswer, results: Results) -> str:
    """Such as '+15%': as it was asked for, if that gives the results' cycle time."""
    before, cycle_time = line_of(answer.before), line_of(results).cycle_time
    asked = at_volume(before, answer.percent).cycle_time == cycle_time
    percent = answer.percent if asked else round(100 * (before.cycle_time / cycle_time - 1), 1)
    return f"{signed(percent)}%"


def recommended(results: Results) -> Result:
    return pair(results["non-parallel"], results["parallel"]).recommended


def headline(answer: VolumeAnswer) -> str:
    change = volume_change(answer, answer.after)
    before, after = recommended(answer.before).evaluation, recommended(answer.after).evaluation
    if after is None:
        return _refusal(answer, change)
    opening = f"At {change} volume the line has {line_size(after)}"
    if before is None:
        return f"{opening} and costs {number(after.cost)}."
    same = line_size(before) == line_size(after)
    size = ", as before," if same else f" instead of {other_size(before, after)},"
    cost = ", as before" if before.cost == after.cost else f" instead of {number(before.cost)}"
    return f"{opening}{size} and costs {number(after.cost)}{cost}."


def _refusal(answer: VolumeAnswer, change: str) -> str:
    proved = answer.after["parallel"].status == "infeasible"
    opening = f"{'The line cannot make' if proved else 'No layout was found for'} {change} volume"
    if not answer.longer or answer.longer["parallel"].layout is None:
        return f"{opening}."
    line, longer = line_of(answer.after), line_of(answer.longer)
    if longer.line.max_operators > line.line.max_operators:
        within = f"with {count(line.line.max_operators, 'operator')} at a station"
    else:
        within = f"on {_places(line)}"
    return f"{opening} {within}. With {added_limits(line, longer)}, it can be made."


def added_limits(before: Instance, after: Instance) -> str:
    """What the second line allows and the first does not, such as '7 stations'."""
    added = []
    if after.line.max_operators != before.line.max_operators:
        added.append(f"{after.line.max_operators} operators at a station")
    if after.max_stations != before.max_stations:
        added.append(_places(after))
    return listing(added)


def explanation(answer: VolumeAnswer) -> list[str]:
    """How the volume sets the cycle time, and what the headline leaves out."""
    before, after = line_of(answer.before), line_of(answer.after)
    old, new = (with_unit(line.cycle_time, before.time_unit) for line in (before, after))
    sentences = [f"In the same working hours, the cycle time goes from {old} to {new}."]
    if added := added_limits(before, after):
        sentences.append(f"The line may now have {added}.")
    chosen, single = recommended(answer.after), answer.after["non-parallel"]
    if chosen.evaluation and chosen.evaluation.duplicated:
        copies = count(len(chosen.evaluation.duplicated), "task")
        without = (
            f"it costs {number(single.cost)}" if single.layout else status_label(single).lower()
        )
        sentences.append(f"That layout duplicates {copies}; without parallel tasks, {without}.")
    if answer.slower:
        sentences.append(
            f"Within its present limits, it can run at a cycle time of "
            f"{with_unit(line_of(answer.slower).cycle_time, before.time_unit)}, which is "
            f"{volume_change(answer, answer.slower)} volume."
        )
    return sentences


def small_print(answer: VolumeAnswer) -> list[str]:
    change = volume_change(answer, answer.after)
    said = dict.fromkeys(note for result in answer.after.values() for note in notes(result))
    sentences = [f"At {change} volume: {note}" for note in said]
    if claimed := senders_word(*answer.after.values()):
        sentences.insert(0, claimed)
    stations = line_of(answer.longer or answer.after).max_stations or 0
    if any(0 < len(task.costs_by_station) < stations for task in line_of(answer.before).tasks):
        sentences.append(
            "Your equipment prices do not cover the added stations. There, each task is given its "
            "general equipment cost, or else its highest price at any station."
        )
    return sentences


def before_and_after(answer: VolumeAnswer) -> Table:
    cases = {"Before": answer.before, f"{volume_change(answer, answer.after)} volume": answer.after}
    if answer.longer:
        added = added_limits(line_of(answer.after), line_of(answer.longer))
        cases[f"{volume_change(answer, answer.longer)} with up to {added}"] = answer.longer
    if answer.slower:
        cases[f"{volume_change(answer, answer.slower)} within the limits"] = answer.slower
    time_unit = line_of(answer.before).time_unit
    times = [line_of(results).cycle_time for results in cases.values()]
    rows: list[list[Cell]] = [["Cycle time", *(with_unit(t, time_unit) for t in times)]]
    if units_per_hour(1, time_unit):
        rows.append(["Units per hour", *(number(units_per_hour(t, time_unit)) for t in times)])
    has_operators = has_teams(*(r.evaluation for case in cases.values() for r in case.values()))
    labels = ["Stations", "Operators", "Cost"] if has_operators else ["Stations", "Cost"]
    for strategy in STRATEGIES:
        name, results = strategy.capitalize(), [case[strategy] for case in cases.values()]
        for label in labels:
            rows.append([f"{name}: {label.lower()}", *(measure(r, label) for r in results)])
        rows.append([f"{name}: status", *map(status_label, results)])
    return Table(["", *cases], rows)


def _places(line: Instance) -> str:
    return count(line.max_stations or 0, "station" if line.line.max_operators == 1 else "workplace")
