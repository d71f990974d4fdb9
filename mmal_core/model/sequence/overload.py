"""The one evaluator of an order. Every order passes through it before anyone sees it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from mmal_core.model.decimals import exact, from_ticks, to_ticks
from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.sequence.orders import Order


@dataclass(frozen=True)
class Pace:
    """What the order of units means to one station. Times are whole numbers of `Paces.step`.

    Its operators take units in turn, and each has c = operators * C for one. `excess` is each
    product's time less c. `leeway` is how far past c the peak lets an operator run.
    """

    operators: int
    excess: Mapping[str, int]
    leeway: int

    def can_run_late(self, products: Sequence[str]) -> bool:
        return any(self.excess[product] > 0 for product in products)

    def follow(self, order: Order) -> Iterator[tuple[int, int]]:
        """For each unit, how late its operator leaves it, and the work left undone on it.

        An operator's last unit has no leeway, so the order can be repeated.
        """
        late, last_units = [0] * self.operators, len(order) - self.operators
        for place, product in enumerate(order):
            operator, leeway = place % self.operators, self.leeway if place < last_units else 0
            over = late[operator] + self.excess[product]
            undone = over - leeway if over > leeway else 0
            late[operator] = over - undone if over > 0 else 0
            yield late[operator], undone


@dataclass(frozen=True)
class Overload:
    """The work that an order leaves to a relief worker, in all and by station number.

    `steps` is the total again, exactly.
    """

    order: Order
    steps: int
    total: float
    by_station: Mapping[int, float]


class Paces:
    """A layout, as far as the order of units matters to it. `step` is in ticks."""

    def __init__(self, instance: Instance, layout: Layout) -> None:
        beyond = exact(instance.line.peak_percent) / 100 - 1
        self.step = Fraction(1, beyond.denominator)
        self.stations: dict[int, Pace] = {}
        for here in evaluate(instance, layout).workplaces:
            allowed, work = (
                here.operators * to_ticks(instance.cycle_time),
                dict(zip(instance.shares, here.schedule.finish.tolist(), strict=True)),
            )
            self.stations[here.number] = Pace(
                here.operators,
                {
                    product: (ticks - allowed) * beyond.denominator
                    for product, ticks in work.items()
                },
                allowed * beyond.numerator,
            )

    def time(self, steps: Fraction | int) -> float:
        return from_ticks(steps * self.step)

    def evaluate(self, order: Sequence[str]) -> Overload:
        order, products = tuple(order), list(set(order))
        steps = dict.fromkeys(self.stations, 0)
        for number, pace in self.stations.items():
            if pace.can_run_late(products):
                steps[number] = sum(undone for _, undone in pace.follow(order))
        by_station = {number: self.time(left) for number, left in steps.items()}
        return Overload(order, sum(steps.values()), self.time(sum(steps.values())), by_station)
