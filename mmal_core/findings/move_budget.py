"""What more moves from today's line buy, in words."""

from collections.abc import Iterator

from mmal_core.analysis.move_budget import MoveCurve, MovePoint
from mmal_core.findings.about import headcount
from mmal_core.findings.headline import as_unfinished
from mmal_core.wording import count, points

_MOST_OF_THE_SAVING = 0.75


def move_budget_sentence(curve: MoveCurve) -> str:
    """The fewest moves that work, the few that bring most of the saving, and the best found."""
    if curve.is_impossible:
        return "No layout exists, however many tasks move."
    said = " ".join(_sentences(curve)) if curve.points else "No layout was found."
    return said if curve.finished else as_unfinished(said)


def _sentences(curve: MoveCurve) -> Iterator[str]:
    first, best = curve.points[0], curve.points[-1]
    yield _fewest(curve, first)
    if best is first:
        if curve.finished:
            yield "No cheaper layout was found with more moves."
        return
    enough = _MOST_OF_THE_SAVING * curve.saving(best)
    sensible = next(point for point in curve.points if curve.saving(point) >= enough)
    yield f"With {count(sensible.moves, 'move')} it {_gain(first, sensible, 'less')}."
    if sensible is not best:
        further = _gain(sensible, best, "less still")
        yield f"The best layout found takes {count(best.moves, 'move')} and {further}."


def _fewest(curve: MoveCurve, first: MovePoint) -> str:
    size, moves = headcount(first.evaluation), count(first.moves, "move")
    if not first.moves:
        return f"Without a move, the line has {size}."
    if first.moves == curve.fewest_possible:
        return f"It takes {moves} to keep the takt and every rule, with {size}."
    said = f"The takt and every rule can be kept with {moves} and {size}"
    if curve.fewest_possible:
        return f"{said}, and not with fewer than {count(curve.fewest_possible, 'move')}."
    return f"{said}."


def _gain(before: MovePoint, after: MovePoint, less: str) -> str:
    said = f"costs {points(before.evaluation.cost - after.evaluation.cost)} {less}"
    if after.evaluation.operators == before.evaluation.operators:
        return said
    return f"{said}, with {headcount(after.evaluation)}"
