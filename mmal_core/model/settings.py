"""How to solve."""

from dataclasses import dataclass, field, replace
from math import inf
from typing import Literal, get_args

from mmal_core.errors import refusal
from mmal_core.model.parts import STRATEGIES, Strategy

SolverName = Literal["auto", "search", "exact", "cbc", "isa", "sa"]
Objective = Literal["cost", "cycle-time"]
SOLVERS: tuple[SolverName, ...] = get_args(SolverName)


def _require(holds: bool, name: str, value: object, wanted: str) -> None:
    if not holds:
        raise refusal(f"{name} is {value!r}.", f"Use {wanted}.", name)


@dataclass(frozen=True, kw_only=True)
class Annealing:
    """The schedule of `isa` and `sa`. By default, 5 * tasks * products steps per temperature."""

    initial_temperature: float = 100.0
    final_temperature: float = 0.01
    cooling_rate: float = 0.9
    steps_per_temperature: int | None = None

    def __post_init__(self) -> None:
        first, last = self.initial_temperature, self.final_temperature
        rate, steps = self.cooling_rate, self.steps_per_temperature
        _require(0 < first < inf, "initial_temperature", first, "a number above 0")
        _require(0 < last <= first, "final_temperature", last, f"a number above 0, up to {first:g}")
        _require(0 < rate < 1, "cooling_rate", rate, "a number between 0 and 1")
        _require(steps is None or steps >= 1, "steps_per_temperature", steps, "1 or more")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The solver, the strategy and the budget.

    `time_limit` is in seconds. `work_limit`, if given, takes its place: it counts operations, in
    units of roughly one second, so that the same seed gives the same layout on every run.
    `threads` changes the speed, and under a work limit nothing else.
    """

    solver: SolverName = "auto"
    strategy: Strategy = "parallel"
    objective: Objective = "cost"
    time_limit: float = 10.0
    work_limit: float | None = None
    seed: int = 0
    threads: int = 2
    memory_limit_mb: int = 2048
    annealing: Annealing = field(default_factory=Annealing)

    def __post_init__(self) -> None:
        for name, choices in (
            ("solver", SOLVERS),
            ("strategy", STRATEGIES),
            ("objective", get_args(Objective)),
        ):
            value = getattr(self, name)
            _require(value in choices, name, value, f"one of {', '.join(choices)}")
        work, memory = self.work_limit, self.memory_limit_mb
        _require(0 < self.time_limit < inf, "time_limit", self.time_limit, "seconds above 0")
        _require(work is None or 0 < work < inf, "work_limit", work, "a number above 0")
        _require(0 <= self.seed < 2**63, "seed", self.seed, "a whole number from 0 up")
        _require(self.threads >= 1, "threads", self.threads, "1 or more")
        _require(memory >= 16, "memory_limit_mb", memory, "16 or more")


def scaled(settings: Settings, factor: float) -> Settings:
    """The same settings with so many times the budget, whether that is time or work."""
    work_limit = factor * settings.work_limit if settings.work_limit else None
    return replace(settings, time_limit=factor * settings.time_limit, work_limit=work_limit)
