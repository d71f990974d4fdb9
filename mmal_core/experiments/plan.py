"""Which runs make up a study."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from mmal_core.errors import refusal
from mmal_core.experiments.cases import Case
from mmal_core.model.parts import STRATEGIES, Strategy
from mmal_core.model.settings import Settings, SolverName

PresetName = Literal["quick", "full"]
DEFAULT_SOLVERS: tuple[SolverName, ...] = ("auto", "isa", "sa")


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
        """Equal only for the same line and settings, so that two plans never mix their runs."""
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
        """Line by line, so that a study that is stopped has whole lines to compare."""
        variants = [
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
        return tuple(Trial(case, settings) for case in self.cases for settings in variants)
