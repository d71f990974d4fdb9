"""What Compare does to a workspace: keep a race of solvers, and show one of its layouts."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from mmal_core.analysis.race import Finish
from mmal_core.findings.status import with_labels
from mmal_core.model.instance import Instance
from mmal_core.model.parts import Strategy
from mmal_core.model.result import Result
from mmal_core.model.settings import SOLVERS, SolverName
from mmal_core.workspace import actions, views
from mmal_core.workspace.value import Board, Workspace

VIEW, RACE = "compare", "compare.race"
NO_TURN = "The race was stopped before its turn."

_USUAL: tuple[SolverName, ...] = ("auto", "cbc", "isa", "sa")


@dataclass(frozen=True)
class LastRace:
    """Stored beside the results. `left_out` says why each of some solvers did not run."""

    strategy: Strategy = "parallel"
    left_out: dict[SolverName, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Choices:
    """Whether the solvers are on show, which are to run, and whose layout is drawn."""

    is_open: bool
    solvers: tuple[SolverName, ...]
    strategy: Strategy
    shown: SolverName | None = None  # None is the one that did best.


def choices(workspace: Workspace) -> Choices:
    """What the user chose on the Solvers tab.

    Until they choose, it has the solver that their settings name, or else those of their last race.
    """
    if chosen := views.choices_in(workspace.views.get(VIEW), Choices):
        return chosen
    last = views.choices_in(workspace.views.get(RACE), LastRace)
    strategy = last.strategy if last else workspace.strategy
    named = workspace.settings.solver
    raced = {result.solver for result in race_results(workspace, strategy)}
    usual = tuple(name for name in SOLVERS if name in raced) or _USUAL
    is_open = bool(raced) and workspace.comparison is None
    return Choices(is_open, usual if named == "auto" else (named,), strategy)


def race_results(workspace: Workspace, strategy: Strategy) -> list[Result]:
    """Each solver's last result under the strategy. They may be for earlier inputs."""
    view = workspace.views.get(RACE)
    return [result for result in view.results if result.strategy == strategy] if view else []


def left_out(workspace: Workspace, strategy: Strategy) -> dict[SolverName, str]:
    """The solvers that did not run in the last race, unless the line has changed since."""
    last = views.choices_in(views.current_view(workspace, RACE), LastRace)
    return last.left_out if last and last.strategy == strategy else {}


def keep_race(
    workspace: Workspace,
    line: Instance,
    strategy: Strategy,
    entered: Sequence[SolverName],
    finishes: Sequence[Finish],
) -> Workspace:
    """Keep a race on `line` beside other solvers' runs, and any layout that beats the one in hand.

    The board stays as it is.
    """
    found = [finish.result for finish in finishes if finish.result]
    reasons = dict.fromkeys(entered[len(finishes) :], NO_TURN)
    for finish in finishes:
        if finish.refusal:
            issue = with_labels(finish.refusal[0])
            reasons[finish.solver] = f"{issue.message} {issue.fix}"
    objective = found[0].objective if found else workspace.settings.objective
    earlier = workspace.views[RACE].results if RACE in workspace.views else ()
    latest = {(r.solver, r.strategy): r for r in (*earlier, *found) if r.answers(line, objective)}
    raced = views.keep_view(
        replace(workspace, line=line), RACE, LastRace(strategy, reasons), latest.values()
    )
    usable = [result for result in found if result.layout and workspace.is_current(result)]
    return actions.keep_results(replace(workspace, views=raced.views), *usable)


def show_on_board(workspace: Workspace, result: Result) -> Workspace:
    """Put a current result's layout on the board, under its strategy and with no locks."""
    assert result.layout is not None
    best = workspace.current_result(result.strategy)
    board = Board(result.layout, found=None if best and best.layout == result.layout else result)
    return replace(actions.change_settings(workspace, strategy=result.strategy), board=board)
