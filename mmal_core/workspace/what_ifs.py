"""What-ifs in the workspace: what each starts from, its kept answer, and adopting that answer.

The keys of these views and the names in their choices are stored, so they never change.
"""

from dataclasses import dataclass, replace
from typing import Annotated, Literal, get_args

from pydantic import Field, FiniteFloat

from mmal_core.analysis.comparison import best_of, pair
from mmal_core.analysis.stress import Tested
from mmal_core.analysis.sweep import (
    MOST_POINTS,
    SUBJECTS,
    Axis,
    Parameter,
    Point,
    PointKey,
    Sweep,
    subjects_of,
)
from mmal_core.analysis.variants import relabelled, with_same_prices
from mmal_core.analysis.volume import LEAST_PERCENT, MOST_PERCENT, Results, VolumeAnswer, line_of
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.instance import Instance
from mmal_core.model.parts import STRATEGIES
from mmal_core.model.result import Result
from mmal_core.workspace import actions
from mmal_core.workspace.value import Workspace
from mmal_core.workspace.views import choices_in, current_view, keep_view

VOLUME, SWEEP, MIX = "sweep.volume", "sweep", "stress"
LEAST_SECONDS, MOST_SECONDS = 0.1, 600.0

Case = Literal["before", "after", "longer", "slower"]


def is_in_use(workspace: Workspace, result: Result) -> bool:
    """Whether a what-if's line is the line, and its layout is on the board."""
    is_same_line = result.instance.is_same_problem(workspace.working_line)
    return is_same_line and result.layout is not None and result.layout == workspace.layout


# Volume


@dataclass(frozen=True)
class VolumeChoices:
    """`cases` has an entry for each result. `takt_today` is set if today's line is the baseline.

    `takt` is the one that the pages showed when the answer was kept.
    """

    percent: Annotated[float, Field(ge=LEAST_PERCENT, le=MOST_PERCENT)] = 15.0
    cases: tuple[Case, ...] = ()
    takt_today: float | None = None
    lacks_remedies: bool = False
    takt: float | None = None


def volume_base(workspace: Workspace) -> Instance:
    """The line that volume is counted from. A second question never builds on the first answer."""
    if today := workspace.as_it_stands:
        return with_same_prices(workspace.working_line, cycle_time=today.cycle_time)
    answer = kept_volume(workspace)
    return answer.base if answer else workspace.working_line


def keep_volume(workspace: Workspace, answer: VolumeAnswer) -> Workspace:
    """Keep the answer. If its search was stopped, earlier remedies for that volume stay."""
    earlier = kept_volume(workspace) if answer.lacks_remedies else None
    if earlier and line_of(earlier.after) == line_of(answer.after):
        longer, slower = earlier.longer or answer.longer, earlier.slower or answer.slower
        lacks_remedies = earlier.lacks_remedies
        answer = replace(answer, longer=longer, slower=slower, lacks_remedies=lacks_remedies)
    results = [(case, r) for case in get_args(Case) for r in getattr(answer, case).values()]
    choices = VolumeChoices(
        answer.percent,
        tuple(case for case, _ in results),
        answer.today.cycle_time if answer.today else None,
        answer.lacks_remedies,
        workspace.working_line.line.cycle_time,
    )
    return keep_view(workspace, VOLUME, choices, [result for _, result in results])


def kept_volume(workspace: Workspace) -> VolumeAnswer | None:
    """The answer, if it was asked of this line or has become this line.

    What other pages have since found for the same line is part of it.
    """
    view = current_view(workspace, VOLUME)
    if view is None or (choices := choices_in(view, VolumeChoices)) is None:
        return None
    cases: dict[Case, Results] = {}
    for case, kept in zip(choices.cases, view.results, strict=False):
        if kept.instance.line.cycle_time:
            result = _or_better(relabelled(kept, workspace.line), workspace)
            cases[case] = {**cases.get(case, {}), result.strategy: result}
    whole = {case: _paired(both) for case, both in cases.items() if len(both) == len(STRATEGIES)}
    today = None if "before" in whole else workspace.as_it_stands
    has_baseline = "before" in whole or (today and today.cycle_time == choices.takt_today)
    if "after" not in whole or not has_baseline:
        return None
    if today is None and choices.takt not in (None, workspace.working_line.line.cycle_time):
        return None  # The goal has changed since, or a shorter takt has been found.
    before, after, longer, slower = (whole.get(case, {}) for case in get_args(Case))
    return VolumeAnswer(
        choices.percent, before, after, longer, slower, today, choices.lacks_remedies
    )


def use_volume(workspace: Workspace, answer: VolumeAnswer, results: Results) -> Workspace:
    """Adopt one case of the answer, which then stays on show as the answer."""
    adopted = actions.adopt(workspace, answer.chosen(results), *results.values())
    in_use = VolumeAnswer(answer.percent, answer.before, results, today=answer.today)
    return keep_volume(adopted, in_use)


def _or_better(result: Result, workspace: Workspace) -> Result:
    """The result, or the workspace's own if that is for the same line and is better."""
    own = workspace.current_result(result.strategy)
    if own and own.answers(result.instance, "cost"):
        return best_of(result, own)
    return result


def _paired(both: Results) -> Results:
    comparison = pair(both["non-parallel"], both["parallel"])
    return {result.strategy: result for result in comparison.results}


# Sweeps


@dataclass(frozen=True)
class SweepChoices:
    """`solved` has the value of each result. `seconds` is the time that each was given.

    `product` holds the subject of the axis, which may also be an option or a limit.
    """

    parameter: Parameter
    product: str | None
    values: Annotated[tuple[FiniteFloat, ...], Field(min_length=2, max_length=MOST_POINTS)]
    solved: tuple[FiniteFloat, ...]
    opened: PointKey | None = None
    seconds: Annotated[float, Field(ge=LEAST_SECONDS, le=MOST_SECONDS)] | None = None


def sweep_choices(workspace: Workspace) -> SweepChoices | None:
    """What was last asked, even if the line has changed since."""
    return choices_in(workspace.views.get(SWEEP), SweepChoices)


def keep_sweep(
    workspace: Workspace, sweep: Sweep, seconds: float | None = None, opened: PointKey | None = None
) -> Workspace:
    solved = tuple(point.value for point in sweep.points)
    axis = sweep.axis
    choices = SweepChoices(axis.parameter, axis.subject, sweep.values, solved, opened, seconds)
    return keep_view(workspace, SWEEP, choices, [point.result for point in sweep.points])


def kept_sweep(workspace: Workspace) -> Sweep | None:
    """The sweep, unless the line has changed in anything but by adopting one of its points."""
    view, choices = current_view(workspace, SWEEP), sweep_choices(workspace)
    line = workspace.working_line
    if view is None or choices is None:
        return None
    subjects = subjects_of(line, choices.parameter)
    if choices.parameter in SUBJECTS and choices.product not in subjects:
        return None
    points = tuple(
        Point(value, relabelled(result, line))
        for value, result in zip(choices.solved, view.results, strict=False)
    )
    for value, result in points:
        takt = value if choices.parameter == "cycle_time" else line.line.cycle_time
        if result.instance.line.cycle_time != takt:  # The shortest takt was found anew.
            return None
    axis = Axis(choices.parameter, choices.product)
    return Sweep(line, axis, choices.values, points, workspace.as_it_stands)


def open_point(workspace: Workspace, key: PointKey | None) -> Workspace:
    if (choices := sweep_choices(workspace)) is None:
        return workspace
    return keep_view(workspace, SWEEP, replace(choices, opened=key), workspace.views[SWEEP].results)


def use_point(workspace: Workspace, sweep: Sweep, point: Point) -> Workspace:
    """Adopt a point's line and layout.

    The sweep stays on show, unless its values are percentages of prices that have now gone.
    """
    adopted = actions.adopt(workspace, point.result, *sweep.at(point.value).values())
    if sweep.axis.parameter == "equipment_cost":
        return adopted
    choices = sweep_choices(workspace)
    return keep_sweep(adopted, sweep, choices.seconds if choices else None, point.key)


# The product mix


def layouts_to_test(workspace: Workspace) -> tuple[dict[Tested, Evaluation], dict[Tested, Tested]]:
    """Today's line, each strategy's result and the board, each at its own takt.

    A layout is tested once. The second part says, for each that was left out, which it equals.
    """
    results = {result.strategy: result for result in workspace.current_results}
    if len(results) == len(STRATEGIES):
        results = dict(_paired(results))
    candidates: dict[Tested, Evaluation | None] = {"today": workspace.as_it_stands}
    for strategy in reversed(STRATEGIES):
        candidates[strategy] = results[strategy].evaluation if strategy in results else None
    candidates["board"] = workspace.shown.evaluation if workspace.shown else None
    distinct: dict[Tested, Evaluation] = {}
    repeated: dict[Tested, Tested] = {}
    for name, found in candidates.items():
        if found is None:
            continue
        alike = (
            other
            for other, known in distinct.items()
            if (known.layout, known.cycle_time) == (found.layout, found.cycle_time)
        )
        if same := next(alike, None):
            repeated[name] = same
        else:
            distinct[name] = found
    return distinct, repeated
