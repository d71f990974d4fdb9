"""What a rebalancing changes, as plain text."""

from mmal_core.analysis.differences import moved_tasks
from mmal_core.findings.tables import Cell, Table
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.result import Result
from mmal_core.wording import count, number, percent


def rebalancing_verdict(before: Evaluation, today: Layout, proposal: Result) -> str:
    """The moves and the saving, which may be negative when today's line breaks rules."""
    assert proposal.layout is not None and proposal.cost is not None
    moved = {move.task for move in moved_tasks(today, proposal.layout)}
    if not moved:
        reason = "no layout is cheaper" if proposal.status == "optimal" else "none better was found"
        return f"Keep today's layout: {reason}."
    advice = f"Move {count(len(moved), 'task')}"
    saving = round(before.cost - proposal.cost, 9)
    if saving > 0:
        gain = f"save {number(saving)} ({percent(saving / before.cost)})"
        return f"{advice} to {gain if before.feasible else f'keep every rule and {gain}'}."
    price = f"{number(-saving)} more than" if saving else "the same as"
    purpose = "" if before.feasible else " to keep every rule"
    return f"{advice}{purpose}. The line then costs {price} today's."


def move_table(instance: Instance, today: Layout, proposal: Layout) -> Table:
    """Each move, with what it costs to set the task up. A copy is paid for once."""
    paid: set[tuple[str, int]] = set()
    rows: list[list[Cell]] = []
    for move in moved_tasks(today, proposal):
        assert move.after is not None
        task, copy = instance.task_by_id[move.task], (move.task, move.after)
        products = "All" if len(move.products) == len(task.times) else ", ".join(move.products)
        cost = 0.0 if copy in paid else instance.equipment_cost(task, move.after)
        paid.add(copy)
        rows.append([task.label, products, move.before, move.after, cost])
    return Table(["Task", "Products", "From station", "To station", "Set-up cost"], rows)
