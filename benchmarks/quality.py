"""How close `auto` comes to the optimum on lines by the paper's recipe, and what `exact` proves.

    python -m benchmarks.quality [--per-class 3] [--seed 100] [--exact 60]

A gap is to the best cost of any run here, which is the optimum wherever one of them proved it.
"""

import argparse
import sys
from statistics import fmean

from mmal_core import Result, Settings, generate, solve
from mmal_core.experiments.published import CLASSES
from mmal_core.export.study import markdown_table
from mmal_core.findings.tables import Cell, Table


def summary(settings: Settings, lines: list[dict[Settings, Result]]) -> list[Cell]:
    gaps = []
    for results in lines:
        costs = [r.cost for s, r in results.items() if s.strategy == settings.strategy and r.cost]
        gaps.append((results[settings].cost or float("inf")) / min(costs) - 1)
    proofs = [r[settings].seconds for r in lines if r[settings].status == "optimal"]
    return [
        f"{settings.solver}, {settings.strategy}, {settings.time_limit:g} s",
        f"{fmean(gaps):.2%}",
        f"{max(gaps):.2%}",
        f"{len(proofs)} of {len(lines)}",
        f"{max(proofs, default=0):.1f} s",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--per-class", type=int, default=3)
    parser.add_argument("--seed", type=int, default=100)
    parser.add_argument("--exact", type=float, default=60, help="its time limit")
    options = parser.parse_args()
    runs = [
        Settings(time_limit=2),
        Settings(time_limit=10),
        Settings(solver="exact", time_limit=options.exact),
        Settings(strategy="non-parallel", time_limit=10),
    ]
    lines = []
    for tasks, products in (map(int, name.split("x")) for name in CLASSES):
        for seed in range(options.seed, options.seed + options.per_class):
            line = generate(tasks, products, seed=seed)
            lines.append({settings: solve(line, settings) for settings in runs})
            shown = (f"{r.cost} {r.status} {r.seconds:.1f} s" for r in lines[-1].values())
            print(line.name, *shown, sep=" | ", file=sys.stderr)
    headings = ["Run", "Mean gap", "Worst gap", "Proved", "Slowest proof"]
    print(markdown_table(Table(headings, [summary(settings, lines) for settings in runs])))


if __name__ == "__main__":
    main()
