"""The answer to "what if volume changes?", as plain text."""

from mmal_core.analysis.comparison import is_proved
from mmal_core.analysis.machines import machines_added
from mmal_core.analysis.rebalancing.today import moves
from mmal_core.analysis.sizing import fewest_operators
from mmal_core.analysis.volume import Results, VolumeAnswer, at_volume, line_of
from mmal_core.findings.about import has_teams, line_size, other_size, peak_note
from mmal_core.findings.headline import as_unfinished
from mmal_core.findings.status import notes, senders_word, status_label
from mmal_core.findings.tables import Cell, Table
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.instance import Instance
from mmal_core.model.parts import STRATEGIES
from mmal_core.model.time_units import units_per_hour
from mmal_core.wording import (
    MISSING,
    count,
    listing,
    number,
    percent,
    points,
    signed,
    with_unit,
)


def volume_change(answer: VolumeAnswer, results: Results) -> str:
    """Such as '+15%': as it was asked for, if that gives the results' takt."""
    before, takt = answer.base, line_of(results).cycle_time
    asked = at_volume(before, answer.percent).cycle_time == takt
    change = answer.percent if asked else round(100 * (before.cycle_time / takt - 1), 1)
    return f"{signed(change)}%"


def headline(answer: VolumeAnswer) -> str:
    """The answer, with any peak that it needs. Until all is proved, it tells of layouts in hand."""
    volume = f"{volume_change(answer, answer.after)} volume"
    after = answer.chosen(answer.after).evaluation
    if after is None:
        sentence = _refusal(answer, volume)
    elif answer.today:
        sentence = _from_today(answer, answer.today, after, volume)
    elif answer.is_finished:
        sentence = _proved(answer.baseline, after, volume)
    else:
        before = f", and {other_size(answer.baseline, after)} before" if answer.baseline else ""
        sentence = f"The best layout so far has {line_size(after)} at {volume}{before}."
    if after and peak_note(after):
        sentence += f" That needs the peak of {number(after.instance.line.peak_percent)}%."
    return sentence if answer.is_finished else as_unfinished(sentence, *answer.results)


def _proved(before: Evaluation | None, after: Evaluation, volume: str) -> str:
    opening = f"At {volume} the line has {line_size(after)}"
    if before is None:
        return f"{opening} and costs {points(after.cost)}."
    same = line_size(before) == line_size(after)
    size = ", as before," if same else f" instead of {other_size(before, after)},"
    cost = ", as before" if before.cost == after.cost else f" instead of {number(before.cost)}"
    return f"{opening}{size} and costs {points(after.cost)}{cost}."


def _from_today(answer: VolumeAnswer, today: Evaluation, after: Evaluation, volume: str) -> str:
    same = line_size(today) == line_size(after)
    if same and after.layout == today.layout and not _moves(after):
        return f"Today's line makes {volume} as it stands."
    beside = ", as today" if same else f" instead of today's {other_size(today, after)}"
    size = line_size(after) + beside
    moved = count(_moves(after), "move") if _moves(after) else "no move"
    if answer.is_finished:
        return f"At {volume} the line has {size}, with {moved}."
    if not has_teams(after) and after.operators <= fewest_operators(after.instance):
        return f"{volume} needs {size}. The best layout so far takes {moved}."
    return f"At {volume} the best layout so far has {size}, with {moved}."


def _moves(evaluation: Evaluation) -> int:
    return len(moves(evaluation.instance, evaluation.layout))


def _refusal(answer: VolumeAnswer, volume: str) -> str:
    """The sentence for a volume without a layout, and what would make it possible."""
    proved = answer.after["parallel"].status == "infeasible"
    opening = f"{'The line cannot make' if proved else 'No layout has been found for'} {volume}"
    if not answer.longer or answer.longer["parallel"].layout is None:
        return f"{opening}."
    line, longer = line_of(answer.after), line_of(answer.longer)
    if longer.line.max_operators > line.line.max_operators:
        within = f"with {count(line.line.max_operators, 'operator')} at a station"
    elif machines_added(line, longer):
        within = "with its present machines"
    elif longer.line.max_headcount != line.line.max_headcount:
        within = f"with {count(line.line.max_headcount or 0, 'operator')}"
    elif longer.line.max_moves != line.line.max_moves:
        within = f"within {count(line.line.max_moves or 0, 'move')}"
    else:
        within = f"on {_most_stations(line)}"
    return f"{opening} {within}. With {added_limits(line, longer)}, it can be made."


def certainty(answer: VolumeAnswer) -> str:
    """What is proved of the answer."""
    if answer.is_finished:
        return "A longer search would change nothing."
    if claimed := senders_word(*answer.after.values()):
        return claimed
    best = answer.after["parallel"]
    if best.layout is None and not (answer.longer or answer.slower):
        return "A longer search may find a layout, or what would help."
    if best.evaluation is None or is_proved(best):
        return "Not every layout in the table is proved best."
    noun = "operator" if has_teams(best.evaluation) else "station"
    bounds = f"has fewer than {count(fewest_operators(best.instance), noun)}"
    if best.lower_bound:
        bounds += f" or costs less than {points(best.lower_bound)} (gap {percent(best.gap)})"
    return f"A better layout may exist, but none {bounds}."


def added_limits(before: Instance, after: Instance) -> str:
    """What the second line allows and the first does not, such as '7 stations'."""
    added = []
    if after.line.max_operators != before.line.max_operators:
        added.append(f"{after.line.max_operators} operators at a station")
    if machines := machines_added(before, after):
        added.append(count(machines, "more machine"))
    if after.line.max_headcount != before.line.max_headcount:
        added.append(count(after.line.max_headcount or 0, "operator"))
    if after.max_stations != before.max_stations:
        added.append(_most_stations(after))
    if after.line.max_moves != before.line.max_moves:
        added.append(count(after.line.max_moves or 0, "move"))
    return listing(added)


def explanation(answer: VolumeAnswer) -> list[str]:
    """How the volume sets the takt, and what the headline leaves out."""
    before, after = answer.base, line_of(answer.after)
    old, new = (with_unit(line.cycle_time, before.time_unit) for line in (before, after))
    whose = "today's " if answer.today else ""
    sentences = [f"In the same working hours, the takt goes from {whose}{old} to {new}."]
    if machines := _new_machines(answer):
        sentences.append(f"That takes {machines}.")
    if added := added_limits(before, after):
        sentences.append(f"The line may now have {added}.")
    larger = answer.chosen(answer.longer).evaluation if answer.longer else None
    if larger and answer.baseline and line_size(larger) != line_size(answer.baseline):
        size = other_size(answer.baseline, larger)
        sentences.append(f"The line then has {line_size(larger)} instead of {size}.")
    chosen, single = answer.chosen(answer.after), answer.after["non-parallel"]
    if chosen.evaluation and chosen.evaluation.duplicated:
        copies = count(len(chosen.evaluation.duplicated), "task")
        subject = "it" if is_proved(single) else "the best so far"
        without = f"{subject} costs {points(single.cost)}"
        if single.layout is None:
            without = status_label(single).lower()
        sentences.append(f"That layout duplicates {copies}; without parallel tasks, {without}.")
    if answer.slower:
        slower = answer.chosen(answer.slower).evaluation
        sentences.append(
            f"Within its present limits, it can run at a takt of "
            f"{with_unit(line_of(answer.slower).cycle_time, before.time_unit)}, which is "
            f"{volume_change(answer, answer.slower)} volume"
            + (f", with {line_size(slower)}." if slower else ".")
        )
    elif chosen.layout is None and not answer.longer and answer.is_finished:
        sentences.append("No longer line or slower pace was found that would help.")
    return sentences


def _new_machines(answer: VolumeAnswer) -> str:
    """Such as "2 machines in place of 1 for task '7 Weld'". Empty if the answer adds none."""
    pairs = zip(answer.base.tasks, line_of(answer.longer or answer.after).tasks, strict=False)
    return listing(
        (
            f"{new.machines} machines in place of {old.machines} for task '{old.label}'"
            for old, new in pairs
            if new.machines > old.machines
        ),
        most=4,
    )


def small_print(answer: VolumeAnswer) -> list[str]:
    change = volume_change(answer, answer.after)
    sentences = [f"At {change} volume: {note}" for note in notes(answer.chosen(answer.after))]
    stations = line_of(answer.longer or answer.after).max_stations or 0
    if any(0 < len(task.costs_by_station) < stations for task in answer.base.tasks):
        sentences.append(
            "Your equipment prices do not cover the added stations. There, each task is given its "
            "general equipment cost, or else its highest price at any station."
        )
    if _new_machines(answer):
        sentences.append("The price of the added machines is not in these costs.")
    return sentences


def before_and_after(answer: VolumeAnswer) -> Table:
    """A row for today's line, and for each strategy in each case. Each is at its own takt."""
    cases = {"Before": answer.before, volume_change(answer, answer.after): answer.after}
    if answer.longer:
        added = added_limits(line_of(answer.after), line_of(answer.longer))
        cases[f"{volume_change(answer, answer.longer)} with {added}"] = answer.longer
    if answer.slower:
        cases[f"{volume_change(answer, answer.slower)} within the limits"] = answer.slower
    rows = [_row("Today", "As it stands", answer.base, answer.today)] if answer.today else []
    for volume, results in cases.items():
        for result in (results[strategy] for strategy in STRATEGIES if results):
            row = _row(volume, result.strategy.capitalize(), result.instance, result.evaluation)
            rows.append({**row, "Status": status_label(result)})
    hidden = set()
    if not has_teams(answer.today, *(result.evaluation for result in answer.results)):
        hidden.add("Operators")
    if not answer.base.has_current_line:
        hidden.add("Moves")
    if not units_per_hour(1, answer.base.time_unit):
        hidden.add("Units per hour")
    headings = [heading for heading in rows[-1] if heading not in hidden]
    return Table(headings, [[row.get(heading, "") for heading in headings] for row in rows])


def _row(volume: str, layout: str, line: Instance, found: Evaluation | None) -> dict[str, Cell]:
    return {
        "Volume": volume,
        "Layout": layout,
        "Takt": with_unit(line.cycle_time, line.time_unit),
        "Units per hour": number(units_per_hour(line.cycle_time, line.time_unit)),
        "Operators": str(found.operators) if found else MISSING,
        "Stations": str(len(found.stations)) if found else MISSING,
        "Moves": str(_moves(found)) if found else MISSING,
        "Efficiency": percent(found.efficiency) if found else MISSING,
        "Cost (points)": number(found.cost) if found else MISSING,
    }


def _most_stations(line: Instance) -> str:
    return count(line.max_stations or 0, "station" if line.line.max_operators == 1 else "workplace")
