"""What a study shows: its tables, and whether each of the paper's claims held."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import astuple, fields
from itertools import pairwise
from math import comb, inf, isclose
from statistics import fmean, pstdev
from typing import Literal, NamedTuple

from mmal_core.experiments.batch import Row
from mmal_core.experiments.published import STRATEGY_GAP
from mmal_core.experiments.study import Pair, Pairs, Study, excess, means, pooled
from mmal_core.findings.tables import Cell, Table
from mmal_core.wording import MISSING, count, listing, number, percent

_NEVER_PROVE = ("isa", "sa")
Outcome = Literal["Held", "Held in part", "Did not hold", "Undecided", "Not tested"]
Finding = tuple[Outcome, str]

_PROMISED_GAP = 0.10
_SIGNIFICANT = 0.05
_LEAST_LINES, _LEAST_IN_A_CLASS = 10, 5
_TALLIED: dict[Outcome, str] = {
    "Held": "held",
    "Held in part": "held in part",
    "Did not hold": "did not hold",
    "Undecided": "stayed undecided",
    "Not tested": "could not be tested",
}
_NEEDS_BOTH: Finding = ("Not tested", "It needs layouts under both strategies.")


def run_table(rows: Sequence[Row]) -> Table:
    """One row for each run, under the names of its fields."""
    return Table([field.name for field in fields(Row)], [list(astuple(row)) for row in rows])


def runs_csv(rows: Sequence[Row]) -> bytes:
    return run_table(rows).as_csv()


def solver_table(study: Study) -> Table:
    """The paper's Table 5. Its Gurobi stands beside the solver that proves."""
    headings = ["Class", "Solver", "Layouts", "Time (s)", "Cost", "Gap", "Not proved"]
    with_paper = any(map(study.published, study.classes))
    if with_paper:
        headings += ["Paper: time (s)", "Paper: cost", "Paper: gap", "Paper: not proved"]
    gaps = {solver: study.against_best(solver) for solver in study.solvers}
    rows: list[list[Cell]] = []
    for size in study.classes:
        for solver in study.solvers:
            if runs := [run for run in study.runs(solver) if run.size == size]:
                costs = [run.cost for run in runs if run.cost is not None]
                unproved = [run for run in runs if run.status not in ("optimal", "infeasible")]
                ours: list[Cell] = [
                    size,
                    solver,
                    f"{len(costs)} of {len(runs)}",
                    _mean_and_max([run.seconds for run in runs if run.seconds is not None]),
                    _mean_and_max(costs),
                    percent(excess(gaps[solver][size]) if costs else None),
                    "" if solver in _NEVER_PROVE else str(len(unproved)),
                ]
                rows.append(ours + (_published(study, size, solver) if with_paper else []))
    return Table(headings, rows)


def strategy_table(study: Study) -> Table:
    """The figures behind Fig. 7, each as the non-parallel mean and then the parallel one."""
    headings = ["Class", "Lines", "Both proved", "Stations", "Load range", "Cost", "Gap", "Saving"]
    with_paper = study.plan.generated and any(size in STRATEGY_GAP for size in study.by_strategy)
    rows: list[list[Cell]] = []
    for size, pairs in study.by_strategy.items():
        without, with_ = means(pairs, "cost")
        row: list[Cell] = [size, len(pairs), _count_among(pairs, study.proved_both_ways)]
        row += [
            " → ".join(map(number, means(pairs, f))) for f in ("stations", "load_range", "cost")
        ]
        row += [percent(excess(pairs)), percent(1 - with_ / without if without else 0.0)]
        if with_paper:
            row.append(f"{STRATEGY_GAP[size]}%" if size in STRATEGY_GAP else "")
        rows.append(row)
    return Table([*headings, "Paper: gap"] if with_paper else headings, rows)


def failure_table(study: Study) -> Table:
    failed = (row for row in study.rows if row.status == "failed")
    return Table(
        ["Line", "Solver", "Strategy", "Why it failed"],
        [[row.instance, row.solver, row.strategy, row.note] for row in failed],
    )


def _published(study: Study, size: str, solver: str) -> list[Cell]:
    paper = study.published(size)
    if paper is None or solver not in ("isa", study.prover):
        return [""] * 4
    figures = paper.isa if solver == "isa" else paper.gurobi
    return [
        f"{number(figures.mean_seconds)} / {number(figures.max_seconds)}",
        f"{number(figures.mean_cost)} / {number(figures.max_cost)}",
        f"{paper.gap}%" if solver == "isa" else "",
        "" if solver == "isa" else f"{paper.not_proved} of 15",
    ]


def _mean_and_max(values: Sequence[float]) -> str:
    if not values:
        return MISSING
    return f"{number(round(fmean(values), 3))} / {number(round(max(values), 3))}"


class Verdict(NamedTuple):
    claim: str
    outcome: Outcome
    evidence: str


def verdicts(study: Study) -> list[Verdict]:
    findings = {
        "ISA beats SA": _isa_beats_sa(study),
        "ISA is within 10% of the optimum": _isa_is_close(study),
        "Parallel tasks lower the cost": _parallel_lowers(study, "cost"),
        "Parallel tasks lower the number of stations": _parallel_lowers(study, "stations"),
        "Parallel tasks lower the load range": _parallel_lowers(study, "load_range"),
        "The saving grows with the number of products": _saving_grows(study),
        "ISA is faster than an exact solver": _isa_time(study, fmean, "mean time"),
        "ISA's time is steadier than an exact solver's": _isa_time(
            study, _spread, "standard deviation of time over its mean"
        ),
        "The non-parallel problem is faster to solve": _non_parallel_is_faster(study),
    }
    return [Verdict(claim, *finding) for claim, finding in findings.items()]


def study_verdict(study: Study) -> str:
    """How many of the claims held. A study that lacks runs says so first."""
    outcomes = Counter(verdict.outcome for verdict in verdicts(study))
    tally = listing(f"{outcomes[key]} {words}" for key, words in _TALLIED.items() if outcomes[key])
    claims = f"the paper's {outcomes.total()} claims, {tally}."
    if (missing := len(study.plan.trials) - len(study.rows)) > 0:
        return f"The study is unfinished, with {count(missing, 'run')} to go. So far, of {claims}"
    return f"Of {claims}"


def _isa_beats_sa(study: Study) -> Finding:
    by_class = study.paired(study.runs("isa"), study.runs("sa"))
    if not (pairs := pooled(by_class)):
        return "Not tested", "It needs layouts from both isa and sa."
    wins, ties, losses = _tally(pairs, "cost")
    chance = _sign_test(wins, losses)
    isa, sa = means(pairs, "cost")
    outcome: Outcome = "Held" if wins > losses else "Did not hold"
    return _judged(
        by_class,
        outcome if chance < _SIGNIFICANT else "Undecided",
        f"ISA was cheaper on {wins} of {count(len(pairs), 'line')}, equal on {ties} and dearer on "
        f"{losses} (sign test, p {'< 0.001' if chance < 0.001 else f'= {chance:.3f}'}). "
        f"Its mean cost was {number(isa)}, and SA's {number(sa)}.{_cut_short(study, 'isa', 'sa')}",
    )


def _sign_test(wins: int, losses: int) -> float:
    """The chance that tosses of a coin would come out at least as unevenly, either way."""
    tail = sum(comb(wins + losses, k) for k in range(min(wins, losses) + 1))
    return min(1.0, 2 * tail / 2 ** (wins + losses))


def _isa_is_close(study: Study) -> Finding:
    """A gap to an unproved layout may be too small: it can refute the claim, not confirm it."""
    pairs, proved = study.against_best("isa"), study.proved(study.strategy)
    if not pairs or study.prover is None:
        return "Not tested", "It needs layouts from isa, and from auto, exact or cbc."
    gaps = {size: _gap(group) for size, group in pairs.items()}
    beyond = sum(1 for gap in gaps.values() if gap > _PROMISED_GAP)
    unproved = len(pooled(pairs)) - _count_among(pooled(pairs), proved)
    evidence = (
        f"ISA's mean cost was {percent(_gap(pooled(pairs)))} above the best found: from "
        f"{percent(min(gaps.values()))} to {percent(max(gaps.values()))} by class, and past 10% "
        f"in {beyond} of {len(gaps)}."
    )
    if unproved:
        evidence += (
            f" On {count(unproved, 'line')} the best found is not proved optimal, so the true gap "
            f"may be larger."
        )
    cut_short = _cut_short(study, "isa")
    outcome: Outcome = "Held"
    if beyond and not cut_short:
        outcome = "Did not hold"
    elif beyond or unproved:
        outcome = "Undecided"
    return _judged(pairs, outcome, evidence + cut_short)


def _parallel_lowers(study: Study, field: str) -> Finding:
    if not (pairs := study.by_strategy):
        return _NEEDS_BOTH
    higher, equal, lower = _tally(pooled(pairs), field)
    without, with_ = means(pooled(pairs), field)
    class_means = (means(group, field) for group in pairs.values())
    held = [_below(parallel, non_parallel) for non_parallel, parallel in class_means]
    return _judged(
        pairs,
        _outcome(held),
        f"The mean went from {number(without)} to {number(with_)}, and fell {_in_classes(held)}. "
        f"It was lower on {count(lower, 'line')}, equal on {equal} and higher on "
        f"{higher}.{_estimate(study)}",
    )


def _saving_grows(study: Study) -> Finding:
    if not study.by_strategy:
        return _NEEDS_BOTH
    by_tasks = defaultdict(list)
    for group in study.by_strategy.values():
        by_tasks[group[0].first.tasks].append((group[0].first.products, _gap(group)))
    series = {tasks: gaps for tasks, gaps in by_tasks.items() if len(gaps) > 1}
    if not series:
        return "Not tested", "It needs classes that differ only in their number of products."
    held = [_below(a, b) for gaps in series.values() for (_, a), (_, b) in pairwise(gaps)]
    listed = "; ".join(
        f"at {tasks} tasks, {listing(percent(gap) for _, gap in gaps)} for "
        f"{listing(products for products, _ in gaps)} products"
        for tasks, gaps in series.items()
    )
    evidence = f"Forbidding parallel tasks adds to the cost: {listed}.{_estimate(study)}"
    compared = {
        s: group for s, group in study.by_strategy.items() if group[0].first.tasks in series
    }
    return _judged(compared, _outcome(held), evidence, of_classes=True)


def _isa_time(study: Study, summary: Callable[[list[float]], float], what: str) -> Finding:
    pairs = study.paired(study.runs("isa"), study.runs(study.prover))
    if not pairs or (summary is _spread and len(pooled(pairs)) < 2 * len(pairs)):
        return "Not tested", "It needs isa and auto, exact or cbc, on several lines of a class."
    held = _quicker(pairs, summary)
    return _judged(
        pairs,
        _outcome(held),
        f"ISA's {what} was below that of {study.prover} {_in_classes(held)}. "
        f"The paper compares with Gurobi, which had an hour for each line.",
        of_classes=summary is _spread,
    )


def _non_parallel_is_faster(study: Study) -> Finding:
    if not (pairs := study.prover_by_strategy):
        return "Not tested", "It needs auto, exact or cbc under both strategies."
    held = _quicker(pairs, fmean)
    without, with_ = means(pooled(pairs), "seconds")
    return _judged(
        pairs,
        _outcome(held),
        f"{study.prover} took {number(without)} s on average without parallel tasks and "
        f"{number(with_)} s with them, and was faster without {_in_classes(held)}.",
    )


def _judged(pairs: Pairs, outcome: Outcome, evidence: str, *, of_classes: bool = False) -> Finding:
    """The outcome, or Undecided on too few lines: in all, or with `of_classes` in any class."""
    if len(pooled(pairs)) < _LEAST_LINES:
        return "Undecided", f"{evidence} A verdict needs at least {_LEAST_LINES} lines."
    if of_classes and min(map(len, pairs.values())) < _LEAST_IN_A_CLASS:
        return "Undecided", f"{evidence} A verdict needs {_LEAST_IN_A_CLASS} lines in each class."
    return outcome, evidence


def _cut_short(study: Study, *annealers: str) -> str:
    """A sentence on the annealing runs that the limit ended early. Empty if there are none.

    An annealer that has a layout leaves a note only if it did not finish its schedule.
    """
    runs = [row for name in annealers for row in study.runs(name) if row.cost is not None]
    early = sum(1 for row in runs if row.note)
    return f" The limit ended {count(early, 'annealing run')} early." if early else ""


def _estimate(study: Study) -> str:
    pairs = pooled(study.by_strategy)
    if unproved := len(pairs) - _count_among(pairs, study.proved_both_ways):
        return f" An estimate: on {unproved} of {len(pairs)} lines a layout is not proved optimal."
    return ""


def _count_among(pairs: Sequence[Pair], lines: set[str]) -> int:
    """How many of the pairs are for one of these lines."""
    return sum(1 for pair in pairs if pair.first.instance in lines)


def _tally(pairs: Sequence[Pair], field: str) -> tuple[int, int, int]:
    """On how many lines the first is below, equal to and above the second."""
    values = [(getattr(first, field), getattr(second, field)) for first, second in pairs]
    below = sum(1 for first, second in values if _below(first, second))
    above = sum(1 for first, second in values if _below(second, first))
    return below, len(values) - below - above, above


def _quicker(pairs: Pairs, summary: Callable[[list[float]], float]) -> list[bool]:
    return [_below(*means(group, "seconds", summary)) for group in pairs.values()]


def _outcome(held: Sequence[bool]) -> Outcome:
    if all(held):
        return "Held"
    return "Held in part" if any(held) else "Did not hold"


def _gap(pairs: Sequence[Pair]) -> float:
    return inf if (gap := excess(pairs)) is None else gap


def _spread(values: list[float]) -> float:
    return pstdev(values) / (fmean(values) or 1)


def _below(first: float, second: float) -> bool:
    return first < second and not isclose(first, second, abs_tol=1e-9)


def _in_classes(held: Sequence[bool]) -> str:
    """Such as 'in 7 of 9 classes', given whether a claim held in each."""
    return f"in {held.count(True)} of {len(held)} {'class' if len(held) == 1 else 'classes'}"
