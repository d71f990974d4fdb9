"""What a sweep shows: the size of the line, where duplication pays, and what balance costs."""

from itertools import groupby, pairwise
from math import inf
from typing import Literal, NamedTuple

from mmal_core.analysis.comparison import Comparison
from mmal_core.analysis.rebalancing.today import moves
from mmal_core.analysis.sweep import Point, Sweep
from mmal_core.findings.about import has_teams, in_unit, line_size, takes_turns
from mmal_core.findings.headline import as_unfinished
from mmal_core.findings.status import has_unchecked_claims, status_label
from mmal_core.findings.tables import Cell, Table
from mmal_core.model.checks import machine_pace
from mmal_core.model.decimals import from_ticks
from mmal_core.model.evaluation import tidy
from mmal_core.model.evaluator import evaluate
from mmal_core.model.obstacles import machine_floor
from mmal_core.model.parts import STRATEGIES
from mmal_core.wording import STRATEGY_NAMES, count, listing, number, points, with_unit

_MOST_SIZES = 5


Verdict = Literal["pays", "idle", "open"]


class Saving(NamedTuple):
    """What parallel tasks save at one value: `inf` if only they give a layout.

    `amount` is between the two layouts in hand, and `least` is what no longer search can undo.
    """

    value: float
    amount: float
    least: float
    verdict: Verdict


class Tradeoff(NamedTuple):
    """A point's layout at the line's present prices and mix, so that all points compare."""

    point: Point
    load_range: float
    outlay: float  # equipment and stations


def size_noun(sweep: Sweep) -> str:
    """What the size of the line is counted in."""
    is_shared = has_teams(*(point.result.evaluation for point in sweep.points))
    return "operator" if is_shared or sweep.instance.positions else "station"


def size_verdict(sweep: Sweep) -> str:
    """The stations or operators of the cheapest layout at each value."""
    results = [point.result for point in sweep.points]
    best = {value: r.evaluation for value, r in sweep.series("parallel") if r.evaluation}
    noun = size_noun(sweep)
    runs = [(size, list(run)) for size, run in groupby(best, key=lambda at: best[at].operators)]
    if not runs and sweep.unfinished:
        return as_unfinished("No layout has been found at any point so far.", *results)
    if not runs:
        return "No layout exists at any point of this sweep."
    (size, values), *rest = runs
    if len(runs) > _MOST_SIZES:
        last_size, last = runs[-1]
        sizes = f"from {count(size, noun)} {_span(values[:1])} to {last_size} {_span(last[-1:])}"
    else:
        first = f"{count(size, noun)} {_span(values)}"
        sizes = "; ".join([first, *(f"{size} {_span(values)}" for size, values in rest)])
    now = f" Today's line has {line_size(sweep.today)}." if sweep.today else ""
    title = sweep.axis.title(sweep.instance.time_unit)
    if not sweep.unfinished:
        return f"{title}: {sizes}.{now}"
    return as_unfinished(
        f"The best so far, by {title[0].lower()}{title[1:]}: {sizes}.{now}", *results
    )


def remarks(sweep: Sweep) -> list[str]:
    """What follows the verdict on size."""
    said = [duplication_verdict(sweep), lost_operator_note(sweep), machine_note(sweep)]
    if sweep.fraction < 1:
        said.append("This sweep was stopped before its end.")
    return [remark for remark in said if remark]


def lost_operator_note(sweep: Sweep) -> str:
    """Why a longer takt loses a layout, if one does."""
    if sweep.axis.parameter != "cycle_time":
        return ""
    for strategy in STRATEGIES:
        for (_, shorter), (value, longer) in pairwise(sweep.series(strategy)):
            if takes_turns(shorter.evaluation) and longer.status == "infeasible":
                return (
                    f"At {number(value)} there is no {strategy} layout, although a shorter takt "
                    "has one: only a task longer than the takt earns another operator."
                )
    return ""


def machine_note(sweep: Sweep) -> str:
    """Why the shortest takts have no layout, if machines are the cause."""
    line = sweep.instance
    floor = from_ticks(machine_floor(line))
    if sweep.axis.parameter != "cycle_time" or sweep.values[0] >= floor:
        return ""
    slowest = max(line.tasks, key=machine_pace)
    return (
        f"No takt below {with_unit(floor, line.time_unit)} is possible without another machine for "
        f"task '{slowest.label}'."
    )


def savings(sweep: Sweep) -> list[Saving]:
    """The saving at each value at which the strategies can be compared."""
    found = []
    for value, parallel in sweep.series("parallel"):
        single = sweep.at(value).get("non-parallel")
        if parallel.cost is None or single is None:
            continue
        both = Comparison(single, parallel)
        if both.saving is not None and both.saving_range:
            advice: Verdict = "pays" if both.worth_it else "idle"
            least = both.saving if both.proved else both.saving_range[0]
            found.append(Saving(value, both.saving, least, advice if both.settled else "open"))
        elif single.status == "infeasible":
            found.append(Saving(value, inf, inf, "pays"))
    return found


def duplication_verdict(sweep: Sweep) -> str:
    """Where parallel tasks pay, where they do not, and where the bounds leave that open."""
    found = savings(sweep)
    if not found:
        return "No point of this sweep has a layout for both strategies to compare."
    if any(has_unchecked_claims(point.result) for point in sweep.points):
        return _as_sent(found)
    spans = _spans_by_verdict(found)
    is_nil = not sweep.unfinished and not any(s.amount for s in found if s.verdict == "idle")
    verbs = {"pays": "pay", "idle": "save nothing" if is_nil else "are not worth it"}
    decided = [f"{verb} {spans[verdict]}" for verdict, verb in verbs.items() if verdict in spans]
    sentences = [f"Parallel tasks {', and '.join(decided)}."] if decided else []
    if sure := [saving for saving in found if 0 < saving.least < inf]:
        most = max(sure, key=lambda saving: saving.least)
        amount = f"at least {points(most.least)}" if sweep.unfinished else points(most.amount)
        sentences.append(f"The largest saving is {amount}, at {number(most.value)}.")
    if only := [number(saving.value) for saving in found if saving.amount == inf]:
        sentences.append(f"At {listing(only, 6)}, only they make a layout possible.")
    if "open" in spans:
        sentences.append(f"Whether parallel tasks pay is still open {spans['open']}.")
    return " ".join(sentences)


def _spans_by_verdict(found: list[Saving]) -> dict[str, str]:
    """The values at which each verdict holds, such as 'at 5 and from 8 to 10'."""
    spans: dict[str, list[str]] = {}
    for verdict, run in groupby(found, key=lambda saving: saving.verdict):
        spans.setdefault(verdict, []).append(_span([saving.value for saving in run]))
    return {verdict: listing(each) for verdict, each in spans.items()}


def _as_sent(found: list[Saving]) -> str:
    most = max(found, key=lambda saving: saving.amount if saving.amount < inf else 0)
    if not 0 < most.amount < inf:
        return "The sender's proofs are not checked here."
    return (
        f"Between the layouts that were sent, parallel tasks save up to {points(most.amount)}, at "
        f"{number(most.value)}. The sender's proofs are not checked here."
    )


def tradeoffs(sweep: Sweep) -> list[Tradeoff]:
    found = []
    for point in sweep.points:
        if point.result.layout:
            priced = point.result.evaluation  # Its operators are those of its own limits.
            if priced is None or not sweep.axis.keeps_prices_and_mix:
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


def sweep_table(sweep: Sweep) -> Table:
    """The points as `sweep_rows` has them, in the words of the page."""
    time_unit = sweep.instance.time_unit
    headings = [sweep.axis.title(time_unit), "Strategy", "Status", "Cost (points)", "Lower bound"]
    headings += [
        "Stations",
        in_unit("Load range", time_unit),
        "Duplicated tasks",
        "Operators",
        "Moves",
    ]
    rows: list[list[Cell]] = [
        [value, STRATEGY_NAMES[result.strategy], status_label(result), *row[3:]]
        for (value, result), row in zip(sweep.points, sweep_rows(sweep)[1:], strict=True)
    ]
    return Table(headings, rows)


def sweep_rows(sweep: Sweep) -> list[list[str | float | None]]:
    """A heading and one row for each point, for other programs to read."""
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
