"""The one evaluator of a sequence. Every sequence passes through it before anyone sees it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from mmal_core.model.decimals import exact, from_ticks, to_ticks
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout, Place
from mmal_core.model.schedule import schedules
from mmal_core.model.sequence.units import Lineup, items_of


@dataclass(frozen=True)
class Pace:
    """What the sequence means to one workplace. Times are whole numbers of `Paces.step`.

    Its operators take units in turn, and each has c = operators * C for one. `excess` is each
    item's finish less c. `leeway` is how far past c the peak lets an operator run.
    """

    operators: int
    excess: Mapping[str, int]
    leeway: int

    def can_run_late(self, names: Iterable[str]) -> bool:
        return any(self.excess[name] > 0 for name in names)

    def follow(self, sequence: Lineup) -> Iterator[tuple[int, int]]:
        """For each unit, how late its operator leaves it, and the work left undone on it.

        An operator's last unit has no leeway, so the sequence can be repeated.
        """
        late, last_units = [0] * self.operators, len(sequence) - self.operators
        for place, name in enumerate(sequence):
            operator, leeway = place % self.operators, self.leeway if place < last_units else 0
            over = late[operator] + self.excess[name]
            undone = over - leeway if over > leeway else 0
            late[operator] = over - undone if over > 0 else 0
            yield late[operator], undone


@dataclass(frozen=True)
class Overload:
    """The work that a sequence leaves to a relief worker, in all and by workplace.

    `steps` is the total again, exactly.
    """

    order: Lineup
    steps: int
    total: float
    by_place: Mapping[Place, float]
    by_station: Mapping[int, float]


class Paces:
    """A layout, as far as the sequence matters to it. `step` is in ticks."""

    def __init__(self, instance: Instance, layout: Layout) -> None:
        beyond = exact(instance.line.peak_percent) / 100 - 1
        self.step = Fraction(1, beyond.denominator)
        self.items = items_of(instance)
        self.workplaces: dict[Place, Pace] = {}
        for here in schedules(instance, layout):
            allowed = here.operators * to_ticks(instance.cycle_time)
            excess = [(ticks - allowed) * beyond.denominator for ticks in here.finish.tolist()]
            self.workplaces[here.place] = Pace(
                here.operators,
                {name: excess[item.variant] for name, item in self.items.items()},
                allowed * beyond.numerator,
            )

    def time(self, steps: Fraction | int) -> float:
        return from_ticks(steps * self.step)

    def evaluate(self, sequence: Sequence[str]) -> Overload:
        sequence, names = tuple(sequence), set(sequence)
        at_place = dict.fromkeys(self.workplaces, 0)
        at_station = {place.station: 0 for place in self.workplaces}
        for place, pace in self.workplaces.items():
            if pace.can_run_late(names):
                at_place[place] = sum(undone for _, undone in pace.follow(sequence))
                at_station[place.station] += at_place[place]
        steps = sum(at_place.values())
        return Overload(
            sequence,
            steps,
            self.time(steps),
            {place: self.time(left) for place, left in at_place.items()},
            {station: self.time(left) for station, left in at_station.items()},
        )
