"""Read an instance from clean tables or a benchmark file."""

import csv
import re
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from mmal_core.model.instance import Instance
from mmal_core.model.parts import Line, Product, Rule, Task


def read_instance(path: str | Path, **line: Any) -> Instance:
    """Read a file, folder or zip. Keywords such as `cycle_time=60` override the files."""
    path = Path(path)
    if path.suffix == ".alb":
        return _alb(path).with_line(**line)
    if path.is_dir():
        files = {file.stem: file.read_bytes() for file in path.glob("*.csv")}
    elif path.suffix == ".zip":
        with zipfile.ZipFile(path) as archive:
            files = {Path(name).stem: archive.read(name) for name in archive.namelist()}
    else:
        files = {"tasks": path.read_bytes()}
    tables = {k: list(csv.DictReader(v.decode("utf-8-sig").splitlines())) for k, v in files.items()}
    costs = {row.pop("task"): row for row in tables.get("equipment_costs", [])}
    columns = {c[5:] or "A": c for c in tables["tasks"][0] if c.startswith("time")}
    tasks = [
        Task(
            row["task"],
            {product: float(row[column] or 0) for product, column in columns.items()},
            tuple(row["predecessors"].split()),
            name=row.get("name", ""),
            equipment_cost=float(row.get("equipment_cost") or 0),
            costs_by_station=tuple(map(float, costs.get(row["task"], {}).values())),
            allowed_stations=_stations(row.get("allowed_stations", "")),
            current_stations=_stations(row.get("current_station", "")),
        )
        for row in tables["tasks"]
    ]
    demand = {row["product"]: float(row["demand"]) for row in tables.get("products", [])}
    given = {row["parameter"]: row["value"] for row in tables.get("line", [])}
    name, unit = given.pop("name", path.stem), given.pop("time_unit", "")
    values: dict[str, Any] = {k: (int if "max" in k else float)(v) for k, v in given.items()}
    return Instance(
        tuple(tasks),
        tuple(Product(product, demand.get(product, 1.0)) for product in columns),
        replace(Line(**values), **line),
        tuple(Rule(r["rule"], r["task_a"], r["task_b"]) for r in tables.get("rules", [])),
        name=name,
        time_unit=unit,
    )


def _stations(text: str) -> tuple[int, ...]:
    spans = re.findall(r"(\d+)(?:-(\d+))?", text)
    return tuple(n for first, last in spans for n in range(int(first), int(last or first) + 1))


def _alb(path: Path) -> Instance:
    parts = dict(re.findall(r"<([^>]+)>([^<]*)", path.read_text()))
    arcs = [arc.split(",") for arc in parts["precedence relations"].split()]
    rows = [row.split() for row in parts["task times"].strip().splitlines()]
    tasks = [Task(n, {"A": float(t)}, tuple(a for a, b in arcs if b == n)) for n, t in rows]
    line = Line(cycle_time=float(parts["cycle time"]), station_cost=1, beta=0)
    return Instance(tuple(tasks), (Product("A"),), line, name=path.stem)
