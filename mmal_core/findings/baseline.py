"""A layout beside today's line."""

from mmal_core.analysis.baseline import as_it_stands
from mmal_core.analysis.rebalancing.today import moves
from mmal_core.analysis.worth import is_worth_it
from mmal_core.findings.sizing import line_size
from mmal_core.model.result import Result
from mmal_core.wording import count, number, percent


def against_today(result: Result) -> str:
    """What the layout changes, and what that brings. Empty without a layout or a line today."""
    today, layout, new = as_it_stands(result.instance), result.layout, result.evaluation
    if today is None or layout is None or new is None:
        return ""
    moved = len(moves(result.instance, layout))
    if not moved:
        return "This layout needs no move from today's line."
    opening, takes = f"Today's line has {line_size(today)}", f"takes {count(moved, 'move')}"
    if not today.feasible:
        broken = count(len(today.violations), "rule")
        return f"{opening} and breaks {broken}. This layout has {line_size(new)}, and {takes}."
    if new.cost >= today.cost:
        return f"{opening} and costs {number(today.cost)}. This layout {takes} and saves nothing."
    saving = f"{number(today.cost - new.cost)} ({percent(1 - new.cost / today.cost)})"
    if not is_worth_it(today, new):
        return f"{opening}. This layout {takes} to save only {saving}, which is not worth it."
    return f"{opening}. This layout has {line_size(new)}, {takes}, and saves {saving} after them."
