"""The workspace, its parts, and what can be read off it. `actions` and `uploads` change it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

from mmal_core.analysis.comparison import Comparison, pair
from mmal_core.analysis.rebalancing.by_hand import hand_made_result
from mmal_core.analysis.rebalancing.change import Rebalancing
from mmal_core.analysis.rebalancing.today import at_takt
from mmal_core.io import Reading, ReadOptions
from mmal_core.io.editing import EditedLine
from mmal_core.io.log import Question
from mmal_core.io.reader import read_files
from mmal_core.io.sheets import File
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.parts import STRATEGIES, Product, Strategy, Task
from mmal_core.model.result import Result
from mmal_core.model.settings import Settings
from mmal_core.workspace.edits import Edits, applied

# What an upload is to the loaded line. Until the user has said, it is "undecided".
Relation = Literal["new", "undecided", "revision", "same"]


@dataclass(frozen=True)
class Upload:
    """Files, and how to read them. A stored upload may have only the names of its files."""

    files: tuple[File, ...]
    options: ReadOptions = field(default_factory=ReadOptions)
    any_order: bool = False  # The user said so, of files that give no precedence.
    relation: Relation = "new"

    @property
    def has_content(self) -> bool:
        return any(file.data for file in self.files)

    @cached_property
    def reading(self) -> Reading:
        return read_files(self.files, self.options)


@dataclass(frozen=True)
class Source:
    """The line as it came: from an upload, a sample or a link.

    `columns` are the headings of the uploaded tasks. `news` says, a sentence each, what the last
    revision or new reading changed. `doubts` are those of files that are no longer at hand.
    """

    line: Instance
    upload: Upload | None = None
    columns: tuple[str, ...] = ()
    news: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()


@dataclass(frozen=True)
class Draft:
    """Edits that have a fault. They are kept, and the line goes on with the last sound ones."""

    edits: Edits
    fault: str


@dataclass(frozen=True)
class Today:
    """The line as it runs. Its layout says which product uses which copy of a task."""

    layout: Layout
    takt: float | None
    _last: list[tuple[Instance, Evaluation]] = field(
        default_factory=list, init=False, compare=False, repr=False
    )

    def evaluated(self, line: Instance) -> Evaluation:
        """Today's layout at the line's prices, and at today's takt if there is one.

        The last answer is kept, since every step on the board asks again with the same line.
        """
        for asked, evaluation in self._last:
            if asked is line:
                return evaluation
        evaluation = evaluate(at_takt(line, self.takt or line.cycle_time), self.layout)
        self._last[:] = [(line, evaluation)]
        return evaluation


@dataclass(frozen=True)
class Board:
    """The layout being worked on, which may break rules, and the tasks that must stay put.

    `found` is the last search from the board, which holds only for the locks that it had.
    """

    layout: Layout
    locked: frozenset[str] = frozenset()
    is_by_hand: bool = False
    found: Result | None = None


@dataclass(frozen=True)
class View:
    """What one page asked or found for `line`, beyond the workspace's own results.

    `choices` is JSON data that only the page understands. `results` may be for variants of the
    line, and `layouts` are for the line itself. `bound` is something that was proved here, and
    that a reader elsewhere could not check.
    """

    line: Instance
    choices: Mapping[str, Any] = field(default_factory=dict)
    results: tuple[Result, ...] = ()
    layouts: tuple[Layout, ...] = ()
    bound: float | None = None


@dataclass(frozen=True)
class Scenario:
    """A named copy of a workspace. `rank` orders them. One that came by link `is_received`."""

    name: str
    workspace: "Workspace"
    rank: int = 0
    is_received: bool = False


@dataclass(frozen=True, kw_only=True)
class Workspace:
    """All of one tab's work. `line` is the source's line with the edits applied.

    `incoming` is an upload that has not given a line yet. `results` has the best result of each
    strategy, which may be for earlier inputs. Without a `board`, today's line is shown.
    """

    source: Source
    line: Instance
    edits: Edits = field(default_factory=Edits)
    draft: Draft | None = None
    incoming: Upload | None = None
    today: Today | None = None
    board: Board | None = None
    settings: Settings = field(default_factory=Settings)
    results: Mapping[Strategy, Result] = field(default_factory=dict)
    views: Mapping[str, View] = field(default_factory=dict)
    scenarios: tuple[Scenario, ...] = ()

    @property
    def is_blank(self) -> bool:
        """Whether no line has been chosen yet."""
        return self.line == BLANK.line and not self.line.name

    @property
    def doubts(self) -> tuple[Question, ...]:
        """What the line's files hold that could change the answer, and is not yet accounted for."""
        upload = self.source.upload
        return upload.reading.doubts if upload and upload.has_content else ()

    @property
    def points_to_check(self) -> tuple[str, ...]:
        """The doubts as sentences, which outlast the files in a link or in large saved work."""
        return (*(f"{each.place}: {each.message}" for each in self.doubts), *self.source.doubts)

    def editor(self) -> EditedLine:
        """The line's tables as the user left them, faults included. Each call gives a new copy."""
        edited = applied(self.draft.edits if self.draft else self.edits, self.source.line)
        edited.list_tools(self.line)
        return edited

    def is_current(self, result: Result) -> bool:
        """Whether the result answers the present question, and not an earlier one."""
        return result.answers(self.line, self.settings.objective)

    def current_result(self, strategy: Strategy | None = None) -> Result | None:
        """That strategy's result, or the chosen one's, unless it is missing or out of date."""
        result = self.results.get(strategy or self.settings.strategy)
        return result if result and self.is_current(result) else None

    @property
    def current_results(self) -> list[Result]:
        return [result for strategy in STRATEGIES if (result := self.current_result(strategy))]

    @cached_property
    def comparison(self) -> Comparison | None:
        """The two results, if both answer one question. That may be an earlier question."""
        without, with_ = self.results.get("non-parallel"), self.results.get("parallel")
        if without and with_ and without.answers(with_.instance, with_.objective):
            return pair(without, with_)
        return None

    @cached_property
    def working_line(self) -> Instance:
        """The line, at the takt that was found if the shortest takt is the goal."""
        if self.settings.objective == "cost":
            return self.line
        found = (self.board and self.board.found, self.current_result(), *self.current_results)
        solved = (each.instance for each in found if each and each.layout and self.is_current(each))
        return next(solved, self.line)

    @property
    def layout(self) -> Layout | None:
        """What the board shows, if anything."""
        holder = self.board or self.today
        return holder.layout if holder else None

    @property
    def locked(self) -> frozenset[str]:
        return self.board.locked if self.board else frozenset()

    @cached_property
    def shown(self) -> Result | None:
        """The board's layout as a result, for every page, sheet and export that shows one layout.

        It may break rules: look at its `evaluation`. It is None without a layout or a takt.
        """
        layout, line, solved = self.layout, self.working_line, self.current_result()
        if layout is None or line.line.cycle_time is None:
            return None
        for result in (self.board and self.board.found, solved):
            is_usable = result and self.is_current(result)
            if result and is_usable and (result.layout, result.strategy) == (layout, self.strategy):
                return result
        return hand_made_result(line, layout, self.strategy, solved)

    @property
    def failed_search(self) -> Result | None:
        """The search that found no layout for the present line, strategy and locks, if any.

        It no longer counts once the board shows a layout that keeps every rule.
        """
        if self.shown and self.shown.status in ("optimal", "feasible"):
            return None
        for result in (self.board and self.board.found, self.current_result()):
            if result and result.strategy == self.strategy and self.is_current(result):
                return None if result.layout else result
        return None

    @property
    def strategy(self) -> Strategy:
        return self.settings.strategy

    @property
    def takt_today(self) -> float | None:
        return self.today.takt if self.today else None

    @cached_property
    def as_it_stands(self) -> Evaluation | None:
        """Today's line at today's takt: the baseline for every other layout's figures."""
        takt = self.takt_today or self.working_line.line.cycle_time
        if self.today is None or takt is None:
            return None
        return self.today.evaluated(self.working_line)

    @cached_property
    def change(self) -> Rebalancing | None:
        """The board beside today's line, or without one beside the solver's last layout."""
        if self.shown is None or self.layout is None:
            return None
        line, known = self.shown.instance, self.shown.evaluation
        if today := self.today:
            return Rebalancing(
                line,
                today.layout,
                self.layout,
                self.strategy,
                today.takt or line.cycle_time,
                known=known,
                known_before=today.evaluated(line),
            )
        solved = self.current_result()
        before = solved.layout if solved and solved.layout else self.layout
        return Rebalancing(line, before, self.layout, self.strategy, known=known)

    @property
    def layouts_in_hand(self) -> list[Layout]:
        """Every layout that a new search could start from, even if it is out of date."""
        holders = (self.board, self.today, *self.results.values())
        return [holder.layout for holder in holders if holder and holder.layout]

    def scenario(self, name: str) -> Scenario | None:
        return next((scenario for scenario in self.scenarios if scenario.name == name), None)

    def with_each_part(self, change: Callable[["Workspace"], "Workspace"]) -> "Workspace":
        """Apply a change to the workspace and to each of its named scenarios."""
        scenarios = (replace(each, workspace=change(each.workspace)) for each in self.scenarios)
        return replace(change(self), scenarios=tuple(scenarios))

    def with_each_result(self, change: Callable[[Result], Result]) -> "Workspace":
        """Apply a change to every result: the strategies', the board's and the views'."""
        board = self.board
        return replace(
            self,
            results={strategy: change(result) for strategy, result in self.results.items()},
            board=replace(board, found=change(board.found)) if board and board.found else board,
            views={
                key: replace(view, results=tuple(map(change, view.results)))
                for key, view in self.views.items()
            },
        )


_ONE_TASK = Instance((Task("1", {"A": 10.0}),), (Product("A"),), time_unit="s")
BLANK = Workspace(source=Source(_ONE_TASK), line=_ONE_TASK)
