"""The stations that can run late, as arrays of whole numbers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import ceil, floor, gcd

import numpy as np

from mmal_core.model.sequence.overload import Pace
from mmal_core.model.sequence.units import Lineup, level_order
from mmal_core.solvers.problem.arrays import Ints


@dataclass(frozen=True)
class Scaled:
    """Times that are divided by `scale`. Every overload that they give is a multiple of `grain`.

    `excess` and `leeway` are as in `Pace`.
    """

    excess: Ints  # [kind, station]
    leeway: Ints  # [station]
    operators: Ints  # [station]
    counts: Ints  # [kind]
    scale: Fraction
    grain: int

    @property
    def surplus(self) -> int:
        """As `Problem.surplus`, in these times."""
        return int(np.maximum(self.counts @ self.excess, 0).sum())

    def in_parts(self, most_kinds: int) -> list["Scaled"]:
        """Groups of stations that each tell only so many kinds apart, or else have one station.

        A station joins the group whose kinds it multiplies least, so shared options stay together.
        """
        # Each group has its stations, and the number of its own kind for each kind of the whole.
        groups: list[tuple[list[int], Ints]] = []
        for station, column in enumerate(self.excess.T):
            own = _numbered(column)
            joined = [_numbered(kinds * len(own) + own) for _, kinds in groups]
            fitting = [at for at, kinds in enumerate(joined) if kinds.max() < most_kinds]
            if fitting:
                at = min(fitting, key=lambda at: (joined[at].max() + 1) / (groups[at][1].max() + 1))
                groups[at] = ([*groups[at][0], station], joined[at])
            else:
                groups.append(([station], own))
        return [self._part(stations, kinds) for stations, kinds in groups]

    def _part(self, stations: list[int], kinds: Ints) -> "Scaled":
        first_of_kind = np.unique(kinds, return_index=True)[1]
        return replace(
            self,
            excess=np.ascontiguousarray(self.excess[first_of_kind][:, stations]),
            leeway=self.leeway[stations],
            operators=self.operators[stations],
            counts=np.bincount(kinds, self.counts).astype(np.int64),
        )


def _numbered(values: Ints) -> Ints:
    """Equal values get the same number, from 0 up."""
    return np.unique(values, return_inverse=True)[1]


class Problem:
    """Items that are alike at every station that matters are one kind to the search.

    No unit can make up more than the leeway, so those that are lighter still are alike too. Items
    with different `labels` are never one kind.
    """

    def __init__(
        self,
        paces: Sequence[Pace],
        units: Mapping[str, int],
        labels: Mapping[str, str] | None = None,
    ) -> None:
        names = [name for name, count in units.items() if count]
        self.paces = [pace for pace in paces if pace.can_run_late(names)]
        self.units = sum(units.values())
        self._counts = units
        alike: dict[tuple[tuple[int, ...], str], list[str]] = {}
        for name in names:
            excess = tuple(max(pace.excess[name], -pace.leeway) for pace in self.paces)
            alike.setdefault((excess, labels[name] if labels else ""), []).append(name)
        self._excess, self.kinds = [excess for excess, _ in alike], list(alike.values())
        self._kind_counts = [sum(units[name] for name in kind) for kind in self.kinds]

    def with_kinds_split(self, labels: Mapping[str, str]) -> "Problem":
        return Problem(self.paces, self._counts, labels)

    @property
    def surplus(self) -> int:
        """The work that stations have beyond their time for all units. No sequence leaves less."""
        by_kind = [
            [count * time for time in row]
            for count, row in zip(self._kind_counts, self._excess, strict=True)
        ]
        return sum(max(sum(station), 0) for station in zip(*by_kind, strict=True))

    def scaled(self, most: int, *, understate: bool) -> Scaled:
        """The times as whole numbers up to `most`, exact if they fit.

        Otherwise they are rounded so that overloads come out too small if `understate`, as a bound
        needs, and too large if not.
        """
        leeway = [pace.leeway for pace in self.paces]
        times = {*leeway, *(abs(time) for row in self._excess for time in row)}
        # Their greatest common divisor is scaled to `grain`, which is 0 if they cannot be exact.
        grain = most * gcd(*times) // max(times)
        scale = Fraction(gcd(*times), grain) if grain else Fraction(max(times), most)
        round_work, round_leeway = (floor, ceil) if understate else (ceil, floor)
        rounded = {time: round_work(time / scale) for time in set().union(*self._excess)}
        excess = [[rounded[time] for time in row] for row in self._excess]
        return Scaled(
            excess=np.array(excess, np.int64),
            leeway=np.array([round_leeway(time / scale) for time in leeway], np.int64),
            operators=np.array([pace.operators for pace in self.paces], np.int64),
            counts=np.array(self._kind_counts, np.int64),
            scale=scale,
            grain=max(grain, 1),
        )

    def to_kinds(self, sequence: Lineup) -> Ints:
        kind_of = {name: kind for kind, alike in enumerate(self.kinds) for name in alike}
        return np.array([kind_of[name] for name in sequence], np.int64)

    def to_sequence(self, kinds: Ints) -> Lineup:
        """The items of one kind take its places in level sequence."""
        turns = [iter(level_order({p: self._counts[p] for p in alike})) for alike in self.kinds]
        return tuple(next(turns[kind]) for kind in kinds.tolist())
