"""What a sweep varies: one input of the line, and its values."""

from dataclasses import dataclass, replace
from math import ceil, floor, inf, log10
from typing import Literal

from mmal_core.analysis.variants import with_prices_pinned, with_shares
from mmal_core.errors import refusal
from mmal_core.model.evaluation import tidy
from mmal_core.model.instance import Instance
from mmal_core.model.limits import MAX_PEAK_PERCENT
from mmal_core.model.parameters import PARAMETERS

Parameter = Literal[
    "cycle_time",
    "beta",
    "station_cost",
    "max_tasks_per_station",
    "equipment_cost",
    "share",
    "peak_percent",
]
AXIS_NAMES: dict[Parameter, str] = {
    "cycle_time": PARAMETERS["cycle_time"].label,
    "beta": PARAMETERS["beta"].label,
    "station_cost": PARAMETERS["station_cost"].label,
    "max_tasks_per_station": PARAMETERS["max_tasks_per_station"].label,
    "equipment_cost": "Equipment cost",
    "share": "One product's share",
    "peak_percent": PARAMETERS["peak_percent"].label,
}
MOST_POINTS = 40


def parameters_of(instance: Instance) -> list[Parameter]:
    """Those that can make a difference on this line."""
    idle = set() if instance.products[1:] else {"share", "peak_percent"}
    if not (instance.has_prices or instance.assumed_equipment_cost):
        idle.add("equipment_cost")
    return [parameter for parameter in AXIS_NAMES if parameter not in idle]


@dataclass(frozen=True)
class Axis:
    """Equipment cost counts in percent of today's prices, and a share in percent of the demand."""

    parameter: Parameter = "cycle_time"
    product: str | None = None

    def title(self, time_unit: str = "") -> str:
        if self.parameter == "share":
            return f"Share of {self.product} (%)"
        unit = {"cycle_time": time_unit, "equipment_cost": "% of today's"}.get(self.parameter)
        return AXIS_NAMES[self.parameter] + (f" ({unit})" if unit else "")

    @property
    def is_limit(self) -> bool:
        """Whether prices and mix are the same at every value."""
        return self.parameter in ("cycle_time", "max_tasks_per_station", "peak_percent")

    def present_value(self, instance: Instance) -> float | None:
        match self.parameter:
            case "equipment_cost":
                return 100.0
            case "share":
                return tidy(100 * instance.shares[self._product_of(instance)])
            case "max_tasks_per_station" | "peak_percent":
                return getattr(instance.line, self.parameter)
            case parameter:
                return getattr(instance, parameter)

    def line_at(self, instance: Instance, value: float) -> Instance:
        """The line with this one input changed. Raises `InputError` if the value cannot be."""
        instance = with_prices_pinned(instance)
        match self.parameter:
            case "equipment_cost":
                return _with_equipment_scaled(instance, value / 100)
            case "share":
                return _with_share(instance, self._product_of(instance), value / 100)
            case "max_tasks_per_station":
                whole = int(value) if float(value).is_integer() else value
                return instance.with_line(max_tasks_per_station=whole)
            case parameter:
                return instance.with_line(**{parameter: value})

    def usual_range(self, instance: Instance) -> tuple[float, float]:
        """A range around the present value that is likely to show something."""
        match self.parameter:
            case "cycle_time":
                step = _rounded(instance.cycle_time / 15, 1)
                steps = round(instance.cycle_time / step)
                return tidy((steps - 3) * step), tidy((steps + 6) * step)
            case "max_tasks_per_station":
                stations = ceil(max(instance.total_time.values()) / instance.cycle_time)
                usual = instance.line.max_tasks_per_station or ceil(len(instance.tasks) / stations)
                return max(usual - 3, 1), usual + 3
            case "equipment_cost":
                assumed = 0 if instance.has_prices else instance.line.assumed_equipment_percent
                return 0, min(900, 100 * 100 // (assumed or 1))
            case "share":
                return 5, 95
            case "peak_percent":
                work = instance.total_time
                mean = sum(share * work[product] for product, share in instance.shares.items())
                enough = max(110 * max(work.values()) / (mean or inf), instance.line.peak_percent)
                return 100, min(100 + 45 * max(ceil((enough - 100) / 45), 1), MAX_PEAK_PERCENT)
            case "beta":
                usual_beta = instance.beta or instance.station_cost / instance.cycle_time
                return 0, _rounded(3 * usual_beta, 2) or 9
            case "station_cost":
                return 0, _rounded(3 * instance.station_cost, 2) or 90

    def values(self, first: float, last: float, count: int) -> tuple[float, ...]:
        """At most `count` evenly spread values in rising order, rounded to read well."""
        if first == last or not all(-inf < end < inf for end in (first, last)):
            raise refusal("A sweep needs a range.", "Give two different numbers as its ends.")
        if not 2 <= count <= MOST_POINTS:
            raise refusal(f"The sweep has {count} points.", f"Use 2 to {MOST_POINTS} points.")
        low, high = sorted((first, last))
        step = (high - low) / (count - 1)
        places = max(1 - floor(log10(step)), 0)
        inner = (round(low + step * index, places) for index in range(1, count - 1))
        values = (low, *inner, high)
        if self.parameter == "max_tasks_per_station":
            values = tuple(map(round, values))
        return tuple(sorted(set(map(float, values))))

    def _product_of(self, instance: Instance) -> str:
        if len(instance.products) < 2:
            raise refusal("The line has only one product.", "Sweep another input.")
        if self.product is None or self.product not in instance.shares:
            fix = f"Choose one of {', '.join(instance.shares)}."
            raise refusal(f"The line has no product '{self.product}'.", fix)
        return self.product


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def _with_equipment_scaled(instance: Instance, factor: float) -> Instance:
    if factor < 0:
        raise refusal(f"Equipment cost is {100 * factor:g}% of today's.", "Use 0% or more.")
    tasks = tuple(
        replace(
            task,
            equipment_cost=tidy(task.equipment_cost * factor),
            costs_by_station=tuple(tidy(cost * factor) for cost in task.costs_by_station),
        )
        for task in instance.tasks
    )
    # On a line with prices the assumed one lies idle, and must not step in when they fall to 0.
    assumed = tidy(
        instance.line.assumed_equipment_percent * (factor > 0 if instance.has_prices else factor)
    )
    return replace(
        instance,
        tasks=tasks,
        line=replace(instance.line, assumed_equipment_percent=assumed),
        tool_costs={tool: tidy(cost * factor) for tool, cost in instance.tool_costs.items()},
    )


def _with_share(instance: Instance, product: str, share: float) -> Instance:
    """The other products keep their proportions, or split the rest evenly if they have none."""
    if not 0 <= share <= 1:
        raise refusal(f"The share of '{product}' is {100 * share:g}%.", "Use 0% to 100%.")
    others = {name: part for name, part in instance.shares.items() if name != product}
    if not any(others.values()):
        others = dict.fromkeys(others, 1.0)
    scale = (1 - share) / sum(others.values())
    shares = {name: others[name] * scale if name in others else share for name in instance.shares}
    return with_shares(instance, {name: tidy(100 * part) for name, part in shares.items()})
