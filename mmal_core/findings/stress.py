"""What a mix stress test shows, as plain text."""

from collections.abc import Callable, Mapping

import numpy as np

from mmal_core.analysis.stress import Stress
from mmal_core.findings.tables import Cell, Table
from mmal_core.model.instance import Instance
from mmal_core.model.parts import Strategy
from mmal_core.solvers.problem.arrays import Floats
from mmal_core.wording import STRATEGY_NAMES, number, percent

Tests = Mapping[Strategy, Stress]


def stress_verdict(tests: Tests) -> str:
    """The tests must share their mixes."""
    if len(tests) == 1:
        [(strategy, test)] = tests.items()
        return (
            f"In the worst mix, the {strategy} layout costs {number(test.worst.cost)} instead of "
            f"{number(test.planned.cost)}."
        )
    parallel, single = tests["parallel"], tests["non-parallel"]
    differ = ~np.isclose(parallel.costs, single.costs, rtol=1e-10, atol=0)
    if not differ.any():
        return "Both layouts cost the same in every mix drawn."
    cheaper, drawn = int((differ & (parallel.costs < single.costs)).sum()), len(differ)
    often = "all" if cheaper == drawn else f"{cheaper:,} of"
    return (
        f"The parallel layout is cheaper in {often} {drawn:,} mixes drawn. At worst it costs "
        f"{number(parallel.worst.cost)}, and the non-parallel one {number(single.worst.cost)}."
    )


def spread_table(tests: Tests) -> Table:
    def usual(drawn: Floats) -> str:
        return " to ".join(map(number, np.quantile(drawn, [0.05, 0.95]).tolist()))

    measures: dict[str, Callable[[Stress], str]] = {
        "Load range as planned": lambda test: number(test.planned.load_range),
        "Load range in 9 of 10 mixes": lambda test: usual(test.load_ranges),
        "Load range in the worst mix": lambda test: number(test.worst.load_range),
        "Cost as planned": lambda test: number(test.planned.cost),
        "Cost in 9 of 10 mixes": lambda test: usual(test.costs),
        "Cost in the worst mix": lambda test: number(test.worst.cost),
    }
    rows: list[list[Cell]] = [[name, *map(m, tests.values())] for name, m in measures.items()]
    return Table(["Measure", *(STRATEGY_NAMES[strategy] for strategy in tests)], rows)


def worst_mix_table(instance: Instance, tests: Tests) -> Table:
    rows: list[list[Cell]] = [
        [product, percent(share), *(percent(test.worst_mix[product]) for test in tests.values())]
        for product, share in instance.shares.items()
    ]
    return Table(["Product", "Plan", *(f"Worst for {strategy}" for strategy in tests)], rows)
