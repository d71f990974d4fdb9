"""What a mix stress test shows, as plain text."""

from collections.abc import Callable, Iterable, Mapping

import numpy as np

from mmal_core.analysis.stress import Overload, Stress, Tested
from mmal_core.findings.about import place_cell
from mmal_core.findings.tables import Cell, Table
from mmal_core.model.decimals import Floats
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Place
from mmal_core.wording import count, listing, number, percent, points, with_unit

Tests = Mapping[Tested, Stress]  # They share their mixes.

_SUBJECTS: dict[Tested, str] = {
    "today": "today's line",
    "non-parallel": "the non-parallel layout",
    "parallel": "the parallel layout",
    "board": "the board's layout",
}


def stress_verdict(instance: Instance, tests: Tests) -> str:
    """Whether any mix overloads a station."""
    overloaded = [_SUBJECTS[tested] for tested, test in tests.items() if test.overloads]
    if not overloaded:
        return "No mix in this range overloads a station."
    places = (each.capacity.place for test in tests.values() for each in test.overloads)
    where = "a station" if len(overloaded) > 1 else some_places(instance, places)
    return f"Some mixes in this range overload {where} of {listing(overloaded)}."


def repeats_note(repeated: Mapping[Tested, Tested]) -> str:
    """Which layouts are not tested by themselves, since they equal another."""
    return " ".join(
        f"{_SUBJECTS[name].capitalize()} is the same as {_SUBJECTS[same]}."
        for name, same in repeated.items()
    )


def overload_findings(instance: Instance, tests: Tests) -> list[str]:
    """For each layout that some mix would overload: how often, and what does it first."""
    findings = []
    for tested, test in tests.items():
        subject = _SUBJECTS[tested].capitalize()
        if already := test.overloaded_as_planned:
            where = some_places(instance, already)
            findings.append(f"{subject} is overloaded at {where} even in the planned mix.")
        elif test.share_limits:
            findings.append(f"{subject} {_how_often(test)}. {_first_limit(instance, test)}")
    return findings


def overload_table(instance: Instance, tests: Tests) -> Table:
    """Each station that can be overloaded, with the mix that is worst for it."""
    rows: list[list[Cell]] = [
        [
            tested.capitalize(),
            place_cell(instance, overload.capacity.place),
            percent(overload.draws / len(test.mixes)),
            _highest_load(instance, overload),
            *(percent(units / sum(overload.demand.values())) for units in overload.demand.values()),
        ]
        for tested, test in tests.items()
        for overload in test.overloads
    ]
    return Table(["Layout", "Station", "Overloaded in", "Highest load", *instance.shares], rows)


def _highest_load(instance: Instance, overload: Overload) -> str:
    capacity = overload.capacity
    if capacity.limit:
        return f"{number(overload.load)} {capacity.limit} (limit {number(capacity.most)})"
    return with_unit(overload.load, instance.time_unit)


def share_limit_table(instance: Instance, tests: Tests) -> Table:
    """How far each product's share may rise. No rows if any share will do."""

    def limit(test: Stress, product: str) -> str:
        if (found := test.share_limits.get(product)) is None:
            return "Any share"
        return f"{percent(found.share)}, then {some_places(instance, [found.capacity.place])}"

    limited = {tested: test for tested, test in tests.items() if test.share_limits}
    rows: list[list[Cell]] = [
        [product, percent(share), *(limit(test, product) for test in limited.values())]
        for product, share in instance.shares.items()
    ]
    return Table(["Product", "Plan", *map(str.capitalize, limited)], rows if limited else [])


def spread_table(tests: Tests) -> Table:
    def usual(drawn: Floats) -> str:
        return " to ".join(map(number, np.quantile(drawn, [0.05, 0.95]).tolist()))

    measures: dict[str, Callable[[Stress], str]] = {
        "Load range as planned": lambda test: number(test.planned.load_range),
        "Load range in 9 of 10 mixes": lambda test: usual(test.load_ranges),
        "Load range at worst": lambda test: number(test.worst.load_range),
        "Cost as planned (points)": lambda test: number(test.planned.cost),
        "Cost in 9 of 10 mixes (points)": lambda test: usual(test.costs),
        "Cost at worst (points)": lambda test: number(test.worst.cost),
    }
    rows: list[list[Cell]] = [[name, *map(m, tests.values())] for name, m in measures.items()]
    return Table(["Measure", *map(str.capitalize, tests)], rows)


def worst_mix_table(instance: Instance, tests: Tests) -> Table:
    rows: list[list[Cell]] = [
        [product, percent(share), *(percent(test.worst_mix[product]) for test in tests.values())]
        for product, share in instance.shares.items()
    ]
    return Table(["Product", "Plan", *(f"Worst for {tested}" for tested in tests)], rows)


def cost_finding(tests: Tests) -> str:
    """What the worst mix costs: on both strategies' layouts, unless the board has another."""
    if "board" in tests or "parallel" not in tests or "non-parallel" not in tests:
        tested, test = [*tests.items()][-1]
        worst, planned = number(test.worst.cost), number(test.planned.cost)
        change = ", as planned" if worst == planned else f" instead of {planned}"
        return f"At worst {_SUBJECTS[tested]} costs {points(test.worst.cost)}{change}."
    parallel, single = tests["parallel"], tests["non-parallel"]
    differ = ~np.isclose(parallel.costs, single.costs, rtol=1e-10, atol=0)
    if not differ.any():
        return "Both layouts cost the same in every mix drawn."
    cheaper, drawn = int((differ & (parallel.costs < single.costs)).sum()), len(differ)
    often = "all" if cheaper == drawn else f"{cheaper:,} of"
    return (
        f"The parallel layout is cheaper in {often} {drawn:,} mixes drawn. At worst it costs "
        f"{points(parallel.worst.cost)}, and the non-parallel one {number(single.worst.cost)}."
    )


def _how_often(test: Stress) -> str:
    if not test.overloads:
        return "carries every mix in this range"
    if not test.overloaded_draws:
        return "is overloaded only at the very edge of this range"
    return f"is overloaded in {percent(test.overloaded_draws / len(test.mixes))} of the mixes drawn"


def _first_limit(instance: Instance, test: Stress) -> str:
    """A sentence on the product whose demand has the least room to grow."""

    def growth(product: str) -> float:
        plan, limit = instance.shares[product], test.share_limits[product].share
        return plan * (1 - limit) / (limit * (1 - plan)) if limit else 1.0

    product = max(test.share_limits, key=growth)
    share, capacity = test.share_limits[product]
    fault = f"passes its limit on {capacity.limit}" if capacity.limit else "falls behind"
    return (
        f"Once {product} passes {percent(share)} of the volume ({percent(instance.shares[product])}"
        f" planned), {some_places(instance, [capacity.place])} {fault}."
    )


def some_places(instance: Instance, places: Iterable[Place]) -> str:
    """Such as 'station 3', 'stations 3L and 4R', or for more than three only how many they are."""
    names = [instance.place_name(place) for place in sorted(set(places))]
    if len(names) > 3:
        return count(len(names), "workplace" if instance.positions else "station")
    return f"{'station' if len(names) == 1 else 'stations'} {listing(names)}"
