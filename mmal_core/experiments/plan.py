"""The lines that a study runs on, and which runs it makes."""

import hashlib
import json
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Literal, NamedTuple

from mmal_core.errors import InputError, Issue, refusal
from mmal_core.io.decode.files import SUFFIXES
from mmal_core.io.generator import generate
from mmal_core.io.reader import read_files, read_instance
from mmal_core.io.sheets import File
from mmal_core.model.decimals import exact, from_ticks, rounded_up, to_ticks
from mmal_core.model.features import REAL_LINE, feature_values
from mmal_core.model.instance import Instance
from mmal_core.model.parts import STRATEGIES, Strategy
from mmal_core.model.settings import Settings, SolverName

MOST_INSTANCES = 1_000
MOST_FACTOR = 1_000.0
PAPERS_FACTOR = 1.3  # About its takt of 9 over its longest task of 7.
PresetName = Literal["quick", "full"]
DEFAULT_SOLVERS: tuple[SolverName, ...] = ("auto", "isa", "sa")


@dataclass(frozen=True)
class Case:
    name: str
    instance: Instance

    @cached_property
    def fingerprint(self) -> str:
        """A hash of all that can change an answer. Saved runs are found by it, so it is fixed.

        What not every line uses is named, and counts only where it is used. A feature that is not
        listed here is added under its own name.
        """
        line, given = self.instance, self.instance.line
        content: list[object] = [
            [[task.id, task.times, task.predecessors] for task in line.tasks],
            [[task.equipment_cost, task.costs_by_station] for task in line.tasks],
            [[task.allowed_stations, task.current_stations] for task in line.tasks],
            [[product.name, product.demand] for product in line.products],
            [[rule.kind, rule.task_a, rule.task_b] for rule in line.rules],
            [given.cycle_time, given.max_stations, given.max_tasks_per_station],
            [given.station_cost, given.beta, given.move_cost],
        ]
        further = {
            "tools": [[task.id, task.tools] for task in line.tasks if task.tools],
            "tool_costs": dict(line.tool_costs),
            "mixes": [[p.name, dict(p.mixes)] for p in line.products if p.mixes],
            "operators": given.max_operators if given.max_operators > 1 else None,
            "peak": given.peak_percent if given.peak_percent > 100 else None,
            "tool_slots": given.max_tools_per_station,
            "assumed_equipment": given.assumed_equipment_percent,
            "assumed_move": given.assumed_move_percent,
        }
        content += [[name, value] for name, value in further.items() if value]
        later = feature_values(line).items()
        content += [[name, repr(values)] for name, values in later if name not in REAL_LINE]
        with_floats = json.loads(json.dumps(content), parse_int=float)  # 9 and 9.0 are one number.
        return hashlib.sha256(json.dumps(with_floats, sort_keys=True).encode()).hexdigest()


@dataclass(frozen=True)
class Found:
    """The user's lines, and the first reason why each other entry is not one."""

    cases: tuple[Case, ...]
    left_out: tuple[Issue, ...]

    @property
    def without_takt(self) -> list[Case]:
        return [case for case in self.cases if case.instance.line.cycle_time is None]

    @property
    def ready(self) -> tuple[Case, ...]:
        """The lines that have a takt, and so can be studied."""
        return tuple(case for case in self.cases if case.instance.line.cycle_time is not None)

    def with_takts(self, takts: Mapping[str, float], factor: float | None = None) -> "Found":
        """Give each line that has no takt the one under its name, or else one by the rule.

        The rule is `factor` times the line's longest task, rounded up to four figures.
        """
        if factor is not None and not 1 <= factor <= MOST_FACTOR:
            message = f"A takt of {factor:g} times the longest task cannot be used."
            raise refusal(message, f"Use 1 to {MOST_FACTOR:,g}, such as {PAPERS_FACTOR}.")

        def completed(case: Case) -> Case:
            takt = case.instance.line.cycle_time or takts.get(case.name)
            if takt is None and factor is not None:
                takt = from_ticks(rounded_up(exact(factor) * to_ticks(case.instance.longest_time)))
            return Case(case.name, case.instance.with_line(cycle_time=takt))

        return Found(tuple(map(completed, self.cases)), self.left_out)


def generated_cases(classes: Iterable[str], instances: int, seed: int = 0) -> tuple[Case, ...]:
    """So many lines of each class, such as '10x2'. Asking for more keeps the first ones."""
    if not 1 <= instances <= MOST_INSTANCES:
        fix = f"Use 1 to {MOST_INSTANCES:,}."
        raise refusal(f"The number of instances per class is {instances}.", fix, "instances")
    return tuple(
        Case(f"{tasks}x{products}-{n}", generate(tasks, products, seed=seed * MOST_INSTANCES + n))
        for tasks, products in sorted(set(map(class_size, classes)))
        for n in range(1, instances + 1)
    )


def class_size(name: str) -> tuple[int, int]:
    if match := re.fullmatch(r"(\d{1,6})\s*[x×]\s*(\d{1,6})", name.strip().lower()):
        return int(match[1]), int(match[2])
    raise refusal(f"'{name}' is not a class.", "Write tasks x products, such as 10x2.", "classes")


def folder_cases(folder: Path, skip: Path | None = None, cycle_time: str | None = None) -> Found:
    """Each file or subfolder is a line, unless the folder is itself the tables of one."""
    try:
        entries = sorted(path for path in folder.iterdir() if path.name[0] not in ".~")
    except OSError as error:
        fix = "Name a folder with one file or subfolder for each line."
        raise refusal(f"'{folder}' cannot be read as a folder: {error.strerror}.", fix) from None
    if (folder / "tasks.csv").is_file():
        entries = [folder.resolve()]
    return _found(
        (path.name, partial(_read_entry, path, cycle_time))
        for path in entries
        if skip is None or path.resolve() != skip.resolve()
    )


def uploaded_cases(files: Sequence[File]) -> Found:
    """Each file is a line. Of several with one name, the last counts."""
    by_name = {file.name: file for file in files}
    return _found((name, partial(_read_upload, by_name[name])) for name in sorted(by_name))


def _read_entry(path: Path, cycle_time: str | None) -> Instance:
    if path.is_file() and path.suffix[1:].lower() not in (*SUFFIXES, "zip", "mmal"):
        raise refusal("It is not a table, a workbook, a zip or a scenario.", "")
    return read_instance(path, cycle_time=cycle_time)


def _read_upload(file: File) -> Instance:
    return read_files([file]).require()


def _found(readers: Iterable[tuple[str, Callable[[], Instance]]]) -> Found:
    cases, left_out = [], []
    for name, read in readers:
        try:
            instance = read()
        except InputError as error:
            left_out.append(Issue(message=f"'{name}' is left out.", fix=str(error.issues[0])))
        else:
            cases.append(Case(name, instance))
    return Found(tuple(cases), tuple(left_out))


class Preset(NamedTuple):
    instances: int
    time_limit: float


PRESETS: dict[PresetName, Preset] = {"quick": Preset(5, 5.0), "full": Preset(15, 10.0)}


@dataclass(frozen=True)
class Trial:
    """One run to be made."""

    case: Case
    settings: Settings

    @cached_property
    def key(self) -> str:
        """A hash of the line and the settings, by which the run is found among the saved ones."""
        chosen = self.settings
        budget = "work" if chosen.work_limit else "time"
        limit = float(chosen.work_limit or chosen.time_limit)
        content = [self.case.name, self.case.fingerprint, chosen.solver, chosen.strategy]
        return hashlib.sha256(
            json.dumps([*content, budget, limit, chosen.seed]).encode()
        ).hexdigest()


@dataclass(frozen=True, kw_only=True)
class Plan:
    """Every solver under every strategy on every case, each run on one core.

    `generated` says that the cases follow the paper's recipe, so that its figures may stand beside
    ours.
    """

    cases: tuple[Case, ...]
    solvers: tuple[SolverName, ...] = DEFAULT_SOLVERS
    strategies: tuple[Strategy, ...] = STRATEGIES
    time_limit: float = 10.0
    work_limit: float | None = None
    seed: int = 0
    generated: bool = False

    def __post_init__(self) -> None:
        for name, noun in (("cases", "line"), ("solvers", "solver"), ("strategies", "strategy")):
            if not getattr(self, name):
                raise refusal(f"The study has no {noun}.", f"Choose at least one {noun}.", name)
        _ = self.trials  # Faulty settings are refused now.

    @cached_property
    def trials(self) -> tuple[Trial, ...]:
        """All runs, line by line, so that a study that is stopped has whole lines to compare."""
        on_each_line = [
            Settings(
                solver=solver,
                strategy=strategy,
                time_limit=self.time_limit,
                work_limit=self.work_limit,
                seed=self.seed,
                threads=1,
            )
            for solver in dict.fromkeys(self.solvers)
            for strategy in dict.fromkeys(self.strategies)
        ]
        return tuple(Trial(case, settings) for case in self.cases for settings in on_each_line)
