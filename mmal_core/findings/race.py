"""The solvers' results in one sentence, and as a table."""

from collections.abc import Sequence

from mmal_core.analysis.comparison import is_better, is_proved
from mmal_core.analysis.race import STOPPED, found_after, ranked
from mmal_core.findings.about import has_teams, line_size
from mmal_core.findings.status import SOLVER_NAMES, has_unchecked_claims, status_label
from mmal_core.findings.tables import Cell, Table, measure, without_blank_columns
from mmal_core.model.result import Result
from mmal_core.wording import MISSING, duration, listing, number, percent, points, with_unit

SOLVER_HELP = (
    "Auto suits every line, and all other searches use it. Search is for large lines, and Exact "
    "for proofs. CBC solves the paper's model. ISA is the paper's annealing, and SA is plain "
    "annealing."
)


def solver_name(result: Result) -> str:
    return SOLVER_NAMES.get(result.solver, result.solver)


def race_verdict(results: Sequence[Result]) -> str:
    """Who found the best layout, and whether any solver proved that none is better."""
    results = ranked(results)
    best = results[0]
    if best.evaluation is None:
        if provers := [solver_name(r) for r in results if r.status == "infeasible"]:
            return f"{listing(provers)} proved that this line has no {best.strategy} layout."
        return f"The search is unfinished: no {best.strategy} layout has been found so far."
    winners = [result for result in results if not is_better(best, result)]
    figures = points(best.cost)
    if has_teams(best.evaluation):
        figures = f"{line_size(best.evaluation)}, for {figures}"
    if best.objective == "cycle-time":
        takt = with_unit(best.evaluation.cycle_time, best.instance.time_unit)
        figures = f"a takt of {takt}, at {points(best.cost)}"
    found = f"{listing(map(solver_name, winners))} found the best {best.strategy} layout"
    if any(map(is_proved, winners)):
        return f"{found} that exists: {figures}."
    if any(map(has_unchecked_claims, winners)):
        return f"As sent, {found} of this race: {figures}."
    if any(STOPPED in result.notes for result in results):
        return f"The race was stopped. {found} so far: {figures}."
    return f"{found} so far: {figures}. A better one may exist."


def race_table(results: Sequence[Result]) -> Table:
    """A row for each solver: the best first, and among equals the first to get there."""
    with_operators = has_teams(*(result.evaluation for result in results))
    rows: list[list[Cell]] = [
        [
            solver_name(result),
            measure(result, "Takt") if result.objective == "cycle-time" else None,
            number(result.cost),
            measure(result, "Operators") if with_operators else None,
            measure(result, "Stations"),
            MISSING if result.cost is None else duration(found_after(result)),
            duration(result.seconds),
            "Stopped early" if STOPPED in result.notes else status_label(result),
            percent(result.gap),
        ]
        for result in ranked(results)
    ]
    figures = ["Takt", "Cost (points)", "Operators", "Stations"]
    headings = ["Solver", *figures, "Found after", "Ran for", "Status", "Gap"]
    return without_blank_columns(Table(headings, rows))
