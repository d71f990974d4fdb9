"""Scenarios beside a baseline. Each shows its board as it stands, and the baseline comes first."""

from collections.abc import Container, Iterable, Iterator, Mapping

from mmal_core.analysis.differences import Change, Move, changed_inputs
from mmal_core.findings.about import assumed_prices_note, has_teams, line_size, other_size
from mmal_core.findings.status import has_unchecked_claims, status_label
from mmal_core.findings.tables import Cell, Table
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.instance import Instance
from mmal_core.simulation.output import planned_per_shift
from mmal_core.wording import MISSING, count, listing, number, percent, points, signed, with_unit
from mmal_core.workspace.scenarios import CURRENT, TODAY
from mmal_core.workspace.value import Workspace

UNNAMED = {TODAY: "Today's line", CURRENT: "Current work"}
_MOST_SIMULATED = 11  # The baseline is not counted.
_GOALS = {"cost": "lowest cost", "cycle-time": "shortest takt"}


def label(name: str) -> str:
    return UNNAMED.get(name, name)


def can_be_balanced(workspace: Workspace) -> bool:
    """Whether a search makes sense: it has a takt or seeks one, and is not proved to fail."""
    result = workspace.current_result()
    has_goal = bool(workspace.line.line.cycle_time) or workspace.settings.objective != "cost"
    return has_goal and not (result and result.status == "infeasible")


def verdict(pair: Mapping[str, Workspace]) -> str:
    """How the second differs from the first, in one sentence."""
    first, second = map(_quoted, pair)
    before, after = map(_evaluation, pair.values())
    if before is None or after is None:
        return f"{second if after is None else first} has no layout to compare yet."
    if (before.layout, before.instance) == (after.layout, after.instance):
        return f"{second} is the same as {first}."
    if not after.feasible:
        return f"{second} does not work as it stands: it breaks {_rules(after)}."
    size, so_far = line_size(after), "So far, " if any(map(_is_unfinished, pair.values())) else ""
    if line_size(before) == size:
        return f"{so_far}{second} has {size}, as {first} does{_gain(before, after)}."
    other = other_size(before, after)
    return f"{so_far}{second} has {size} where {first} has {other}{_gain(before, after)}."


def remarks(pair: Mapping[str, Workspace]) -> Iterator[str]:
    """What qualifies the verdict."""
    for name, workspace in pair.items():
        found = _evaluation(workspace)
        if found and not found.feasible:
            yield f"{_quoted(name)} breaks {_rules(found)}. {found.violations[0].message}"
        if workspace.draft:
            yield f"{_quoted(name)} has edits with a fault, which are not in use."
    yield from _peak_remarks(pair)
    if unproved := [_quoted(name) for name, each in pair.items() if _is_unfinished(each)]:
        yield f"Not proved best: {listing(unproved)}. The Balance page can search longer."
    before, after = map(_evaluation, pair.values())
    if after and (note := assumed_prices_note(after.instance)):
        yield note
    if before and after and not _are_priced_alike(before, after):
        yield (
            f"Their costs cannot be compared: a station costs "
            f"{points(before.instance.station_cost)} in one and "
            f"{points(after.instance.station_cost)} in the other."
        )


def _peak_remarks(pair: Mapping[str, Workspace]) -> Iterator[str]:
    peaks = {f"{_quoted(name)} lets": each.line.line.peak_percent for name, each in pair.items()}
    if len(set(peaks.values())) == 1:
        peaks = {"Both let": max(peaks.values())}
    for who, peak in peaks.items():
        if peak > 100:
            yield f"{who} a heavy unit take up to {number(peak)}% of the takt."


def summary(compared: Mapping[str, Workspace], by_link: Container[str] = ()) -> Table:
    """A row for each scenario. A column that says nothing of any of them is left out."""
    evaluations = [_evaluation(workspace) for workspace in compared.values()]
    rows, teams = [], has_teams(*evaluations)
    for (name, workspace), found in zip(compared.items(), evaluations, strict=True):
        mark = " (by link)" if name in by_link else ""
        row = {"Scenario": label(name) + mark, "Layout": _status(workspace)}
        if found:
            row |= _figures(found, evaluations[0], teams)
        rows.append(row)
    filled = {heading for row in rows for heading, cell in row.items() if cell != MISSING}
    headings = [heading for heading in max(rows, key=len) if heading in filled]
    return Table(headings, [[row.get(heading, MISSING) for heading in headings] for row in rows])


def layouts_to_simulate(
    compared: Mapping[str, Workspace], last: str | None
) -> dict[str, Evaluation]:
    """The scenarios' layouts, under their names in quotes. One of them may be put `last`.

    Of very many, only the first and the last few are taken.
    """
    first, *others = sorted(compared, key=lambda name: name == last)
    in_order = [first, *others[-_MOST_SIMULATED:]]
    return {_quoted(name): found for name in in_order if (found := _evaluation(compared[name]))}


def input_table(before: Workspace, after: Workspace) -> Table:
    changes = list(changed_inputs(before.line, after.line))
    goals = _GOALS[before.settings.objective], _GOALS[after.settings.objective]
    if goals[0] != goals[1]:
        changes.insert(0, Change("Goal", *goals))
    return Table(["Input", "From", "To"], [[c.what, c.before, c.after] for c in changes])


def move_table(moves: Iterable[Move], before: Instance, after: Instance) -> Table:
    tasks = {**before.task_by_id, **after.task_by_id}
    rows: list[list[Cell]] = [
        [
            tasks[move.task].label,
            before.place_name(move.before) if move.before else MISSING,
            after.place_name(move.after) if move.after else MISSING,
            "All products"
            if set(move.products) >= tasks[move.task].times.keys()
            else listing(move.products, most=3),
        ]
        for move in moves
    ]
    return Table(["Task", "From station", "To station", "For"], rows)


def _quoted(name: str) -> str:
    return f"“{label(name)}”"


def _evaluation(workspace: Workspace) -> Evaluation | None:
    return workspace.shown.evaluation if workspace.shown else None


def _rules(found: Evaluation) -> str:
    return count(len(found.violations), "rule")


def _is_unfinished(workspace: Workspace) -> bool:
    """Whether the board shows what a search found, without a proof that it is the best."""
    shown, board = workspace.shown, workspace.board
    is_found = board and not board.is_by_hand and shown in (board.found, workspace.current_result())
    return bool(is_found and shown and shown.status == "feasible")


def _status(workspace: Workspace) -> str:
    shown, board = workspace.shown, workspace.board
    if shown is None or shown.evaluation is None:
        result = workspace.current_result()
        if result and result.layout is None:
            return status_label(result)
        return "No takt" if workspace.line.line.cycle_time is None else "None yet"
    if not shown.evaluation.feasible:
        return f"Breaks {_rules(shown.evaluation)}"
    if board is None:
        return "As it stands"
    if board.is_by_hand:
        return "Adjusted by hand"
    if shown not in (board.found, workspace.current_result()):
        return "Keeps every rule"
    return "As sent" if has_unchecked_claims(shown) else status_label(shown)


def _per_shift(found: Evaluation) -> int | None:
    """Whole units at the takt. A layout that breaks rules may not reach it."""
    return planned_per_shift(found.instance) if found.feasible else None


def _are_priced_alike(before: Evaluation, after: Evaluation) -> bool:
    return before.instance.station_cost == after.instance.station_cost


def _gain(before: Evaluation, after: Evaluation) -> str:
    """The change in output, or else in cost, as the end of a sentence."""
    old, new = _per_shift(before), _per_shift(after)
    if old and new and old != new:
        return f", and on paper makes {count(new, 'unit')} a shift against {number(old)}"
    if before.cycle_time != after.cycle_time:
        takts = [with_unit(each.cycle_time, each.instance.time_unit) for each in (after, before)]
        return f", at a takt of {takts[0]} against {takts[1]}"
    rise = after.cost - before.cost
    if not _are_priced_alike(before, after):
        return ""
    if signed(rise) == "0":
        return ", at the same cost"
    return f", and costs {points(abs(rise))} {'more' if rise > 0 else 'less'}"


def _figures(found: Evaluation, baseline: Evaluation | None, teams: bool) -> dict[str, str]:
    time_unit, rise = found.instance.time_unit, MISSING
    if baseline and baseline is not found and _are_priced_alike(baseline, found):
        rise = signed(found.cost - baseline.cost)
    return {
        "Takt": with_unit(found.cycle_time, time_unit),
        "Planned a shift": number(_per_shift(found)),
        "Operators": number(found.operators) if teams else MISSING,
        "Stations": number(len(found.stations)),
        "Cost (points)": number(found.cost),
        "Cost change": rise,
        "Efficiency": percent(found.efficiency),
        "Load range": with_unit(found.load_range, time_unit),
        "Duplicates": number(len(found.duplicated) or None),
    }
