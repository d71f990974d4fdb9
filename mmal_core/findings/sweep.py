"""What a sweep shows: the size of the line, where duplication pays, and what balance costs."""

from itertools import groupby, pairwise
from math import inf
from typing import NamedTuple

from mmal_core.analysis.comparison import Comparison
from mmal_core.analysis.rebalancing.today import as_it_stands, moves
from mmal_core.analysis.sweep import Point, Sweep
from mmal_core.findings.about import has_teams, line_size
from mmal_core.findings.status import has_unchecked_claims
from mmal_core.model.evaluation import tidy
from mmal_core.model.evaluator import evaluate
from mmal_core.model.parts import STRATEGIES
from mmal_core.wording import count, listing, number

_MOST_SIZES = 5


class Saving(NamedTuple):
    """What parallel tasks save at one value: `inf` if only they give a layout."""

    value: float
    amount: float
    proved: bool
    worth_it: bool


class Tradeoff(NamedTuple):
    """A point's layout at the line's present prices and mix, so that all points compare."""

    point: Point
    load_range: float
    outlay: float  # equipment and stations


def size_verdict(sweep: Sweep) -> str:
    """The stations or operators of the cheapest layout at each value. Empty if there is none."""
    best = {value: r.evaluation for value, r in sweep.series("parallel") if r.evaluation}
    noun = "operator" if has_teams(*best.values()) else "station"
    runs = [(size, list(run)) for size, run in groupby(best, key=lambda at: best[at].operators)]
    if not runs:
        return ""
    (size, values), *rest = runs
    if len(runs) > _MOST_SIZES:
        last_size, last = runs[-1]
        sizes = f"from {count(size, noun)} {_span(values[:1])} to {last_size} {_span(last[-1:])}"
    else:
        first = f"{count(size, noun)} {_span(values)}"
        sizes = "; ".join([first, *(f"{size} {_span(values)}" for size, values in rest)])
    today = as_it_stands(sweep.instance)
    now = f" Today's line has {line_size(today)}." if today else ""
    return f"{sweep.axis.title(sweep.instance.time_unit)}: {sizes}.{now}"


def lost_operator_note(sweep: Sweep) -> str:
    """Why a longer cycle time loses a layout, if one does."""
    if sweep.axis.parameter != "cycle_time":
        return ""
    for strategy in STRATEGIES:
        for (_, shorter), (value, longer) in pairwise(sweep.series(strategy)):
            if has_teams(shorter.evaluation) and longer.status == "infeasible":
                return (
                    f"At {number(value)} there is no {strategy} layout, although a shorter cycle "
                    "time has one: only a task longer than the cycle time earns another operator."
                )
    return ""


def savings(sweep: Sweep) -> list[Saving]:
    """The saving at each value at which the strategies can be compared."""
    found = []
    for value, parallel in sweep.series("parallel"):
        single = sweep.at(value).get("non-parallel")
        if parallel.cost is None or single is None:
            continue
        both = Comparison(single, parallel)
        if both.saving is not None:
            found.append(Saving(value, both.saving, both.proved, both.worth_it))
        elif single.status == "infeasible":
            found.append(Saving(value, inf, True, True))
    return found


def duplication_verdict(sweep: Sweep) -> str:
    """Where parallel tasks pay and where they stop paying, as plain text."""
    found = savings(sweep)
    if not found:
        return "No point of this sweep has a layout for both strategies to compare."
    runs = [(pays, list(run)) for pays, run in groupby(found, key=lambda s: s.worth_it)]
    slight = any(saving.amount and not saving.worth_it for saving in found)
    idle = "are not worth it" if slight else "save nothing"

    def spans(paying: bool) -> str:
        return listing(_span([s.value for s in run]) for pays, run in runs if pays == paying)

    if len(runs) == 1:
        where = "pay at every" if runs[0][0] else f"{idle} at any"
        sentences = [f"Parallel tasks {where} point compared, {_span([s.value for s in found])}."]
    else:
        sentences = [f"Parallel tasks pay {spans(True)}, and {idle} {spans(False)}."]
    if amounts := [saving for saving in found if 0 < saving.amount < inf]:
        most = max(amounts, key=lambda saving: saving.amount)
        sentences.append(f"The largest saving is {number(most.amount)}, at {number(most.value)}.")
    if only := [number(saving.value) for saving in found if saving.amount == inf]:
        sentences.append(f"At {listing(only, 6)}, only they make a layout possible.")
    if any(has_unchecked_claims(point.result) for point in sweep.points):
        sentences.append("The sender's proofs are not checked here: run the sweep to check them.")
    elif not all(saving.proved for saving in found):
        sentences.append("This is an estimate: not every layout is proved the best.")
    return " ".join(sentences)


def tradeoffs(sweep: Sweep) -> list[Tradeoff]:
    found = []
    for point in sweep.points:
        if point.result.layout:
            priced = point.result.evaluation  # Its operators are those of its own limits.
            if priced is None or not sweep.axis.is_limit:
                priced = evaluate(sweep.instance, point.result.layout)
            outlay = tidy(priced.equipment_cost + priced.station_cost)
            found.append(Tradeoff(point, priced.load_range, outlay))
    return found


def frontier(candidates: list[Tradeoff]) -> list[Tradeoff]:
    """The layouts that no other beats on both load range and outlay, the most even first."""
    kept: list[Tradeoff] = []
    for candidate in sorted(candidates, key=lambda t: (t.load_range, t.outlay)):
        if not kept or candidate.outlay < kept[-1].outlay:
            kept.append(candidate)
    return kept


def sweep_rows(sweep: Sweep) -> list[list[str | float | None]]:
    """A heading and one row for each point, to export."""
    measures = ["cost", "lower_bound", "stations", "load_range", "duplicated_tasks"]
    measures += ["operators", "moves"]
    rows: list[list[str | float | None]] = [[sweep.axis.parameter, "strategy", "status", *measures]]
    for value, result in sweep.points:
        found: list[float | None] = [None] * len(measures)
        if result.layout and (e := result.evaluation):
            found = [e.cost, result.lower_bound, len(e.stations), e.load_range, len(e.duplicated)]
            found += [e.operators, len(moves(result.instance, result.layout))]
        rows.append([value, result.strategy, result.status, *found])
    return rows


def _span(run: list[float]) -> str:
    first, last = number(run[0]), number(run[-1])
    return f"at {first}" if len(run) == 1 else f"from {first} to {last}"
