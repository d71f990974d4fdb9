"""How far ISA's gap to the optimum depends on what the paper leaves unstated."""

from dataclasses import replace

from mmal_core import Instance, Result, Settings, generate, solve

LINES = 8


def optimum(line: Instance) -> Result:
    result = solve(line, Settings(time_limit=120))
    assert result.status == "optimal"
    return result


def with_stations(line: Instance, stations: int) -> Instance:
    tasks = tuple(replace(t, costs_by_station=t.costs_by_station[:stations]) for t in line.tasks)
    return replace(line, tasks=tasks, line=replace(line.line, max_stations=stations))


def as_short_as_the_optimum(line: Instance) -> Instance:
    evaluation = optimum(line).evaluation
    assert evaluation
    return with_stations(line, len(evaluation.stations))


def with_stations_alike(line: Instance) -> Instance:
    tasks = (
        replace(t, equipment_cost=t.costs_by_station[0], costs_by_station=()) for t in line.tasks
    )
    return replace(line, tasks=tuple(tasks))


def gap(lines: list[Instance]) -> str:
    """ISA's mean cost over the mean optimum, on the lines for which it finds a layout."""
    costs = [(solve(line, Settings(solver="isa")).cost, optimum(line).cost) for line in lines]
    found = [(isa, best) for isa, best in costs if isa and best]
    excess = sum(isa for isa, _ in found) / sum(best for _, best in found) - 1
    missed = len(lines) - len(found)
    return f"{excess:.1%}" + (f" (no layout on {missed})" if missed else "")


def main() -> None:
    print("| Tasks x products | J = tasks | J as small as the optimum's | Stations alike |")
    print("|---|--:|--:|--:|")
    for products in (2, 3, 4):
        lines = [generate(10, products, seed=seed) for seed in range(1, LINES + 1)]
        changes = (as_short_as_the_optimum, with_stations_alike)
        variants = [lines, *([*map(change, lines)] for change in changes)]
        print(f"| 10x{products} | {' | '.join(map(gap, variants))} |", flush=True)


if __name__ == "__main__":
    main()
