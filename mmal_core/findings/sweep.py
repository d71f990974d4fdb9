"""What a sweep shows: where duplication pays, and what balance costs."""

from itertools import groupby
from math import inf
from typing import NamedTuple

from mmal_core.analysis.sweep.solving import Point, Sweep
from mmal_core.model.evaluation import tidy
from mmal_core.model.evaluator import evaluate
from mmal_core.wording import listing, number


class Saving(NamedTuple):
    """What parallel tasks save at one value: `inf` if only they give a layout."""

    value: float
    amount: float
    proved: bool


class Tradeoff(NamedTuple):
    """A point's layout at the line's present prices and mix, so that all points compare."""

    point: Point
    load_range: float
    outlay: float  # equipment and stations


def savings(sweep: Sweep) -> list[Saving]:
    """One for each value at which the strategies can be compared."""
    found = []
    for value, parallel in sweep.series("parallel"):
        single = sweep.at(value).get("non-parallel")
        if parallel.cost is None or single is None:
            continue
        if single.cost is not None:
            amount = round(single.cost - parallel.cost, 9)
            found.append(Saving(value, amount, single.status == parallel.status == "optimal"))
        elif single.status == "infeasible":
            found.append(Saving(value, inf, True))
    return found


def duplication_verdict(sweep: Sweep) -> str:
    """Where parallel tasks pay and where they stop paying, as plain text."""
    found = savings(sweep)
    if not found:
        return "No point of this sweep has a layout for both strategies to compare."
    runs = [(pays, list(run)) for pays, run in groupby(found, key=lambda s: s.amount > 0)]

    def spans(paying: bool) -> str:
        return listing(_span(run) for pays, run in runs if pays == paying)

    if len(runs) == 1:
        verb = "pay" if runs[0][0] else "save nothing"
        sentences = [f"Parallel tasks {verb} at every point compared, {_span(found)}."]
    else:
        sentences = [f"Parallel tasks pay {spans(True)}, and save nothing {spans(False)}."]
    if amounts := [saving for saving in found if 0 < saving.amount < inf]:
        most = max(amounts, key=lambda saving: saving.amount)
        sentences.append(f"The largest saving is {number(most.amount)}, at {number(most.value)}.")
    if only := [number(saving.value) for saving in found if saving.amount == inf]:
        sentences.append(f"At {listing(only, 6)}, only they make a layout possible.")
    if not all(saving.proved for saving in found):
        sentences.append("This is an estimate: not every layout is proved the best.")
    return " ".join(sentences)


def tradeoffs(sweep: Sweep) -> list[Tradeoff]:
    found = []
    for point in sweep.points:
        if point.result.layout:
            priced = evaluate(sweep.instance, point.result.layout)
            outlay = tidy(priced.equipment_cost + priced.station_cost)
            found.append(Tradeoff(point, priced.load_range, outlay))
    return found


def frontier(candidates: list[Tradeoff]) -> list[Tradeoff]:
    """Those that no other beats on both counts, from the most even to the cheapest."""
    kept: list[Tradeoff] = []
    for candidate in sorted(candidates, key=lambda t: (t.load_range, t.outlay)):
        if not kept or candidate.outlay < kept[-1].outlay:
            kept.append(candidate)
    return kept


def sweep_rows(sweep: Sweep) -> list[list[str | float | None]]:
    """A heading and one row for each point, to export."""
    measures = ["cost", "lower_bound", "stations", "load_range", "duplicated_tasks"]
    rows: list[list[str | float | None]] = [[sweep.axis.parameter, "strategy", "status", *measures]]
    for value, result in sweep.points:
        found: list[float | None] = [None] * len(measures)
        if e := result.evaluation:
            found = [e.cost, result.lower_bound, len(e.stations), e.load_range, len(e.duplicated)]
        rows.append([value, result.strategy, result.status, *found])
    return rows


def _span(run: list[Saving]) -> str:
    first, last = number(run[0].value), number(run[-1].value)
    return f"at {first}" if len(run) == 1 else f"from {first} to {last}"
