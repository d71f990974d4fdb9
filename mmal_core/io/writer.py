"""Write an instance."""

from pathlib import Path

from mmal_core.io.csv_out import csv_bytes
from mmal_core.model.instance import Instance


def write_instance(instance: Instance, path: str | Path) -> None:
    """Write the instance as a folder of CSV files."""
    names = list(instance.shares)
    tasks: list[list[object]] = [["task", "name", "predecessors", *(f"time_{p}" for p in names)]]
    tasks[0] += ["equipment_cost", "allowed_stations", "current_station"]
    for t in instance.tasks:
        stations = [" ".join(map(str, s)) for s in (t.allowed_stations, t.current_stations)]
        times = [t.times.get(p) for p in names]
        tasks.append([t.id, t.name, " ".join(t.predecessors), *times, t.equipment_cost, *stations])
    line = [[key, value] for key, value in vars(instance.line).items() if value is not None]
    tables: dict[str, list] = {
        "tasks": tasks,
        "products": [["product", "demand"], *([p.name, p.demand] for p in instance.products)],
        "line": [["parameter", "value"], *line],
    }
    if width := max(len(t.costs_by_station) for t in instance.tasks):
        costs = [[t.id, *t.costs_by_station] for t in instance.tasks]
        tables["equipment_costs"] = [["task", *range(1, width + 1)], *costs]
    if instance.rules:
        rules = [[r.kind, r.task_a, r.task_b] for r in instance.rules]
        tables["rules"] = [["rule", "task_a", "task_b"], *rules]
    Path(path).mkdir(parents=True, exist_ok=True)
    for name, rows in tables.items():
        (Path(path) / f"{name}.csv").write_bytes(csv_bytes(rows))
