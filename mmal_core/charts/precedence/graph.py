"""Tasks and arcs as a pyvis network, in a page of our own.

pyvis's page loads Bootstrap from the internet, and can pass tooltips through `innerHTML`.
"""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from textwrap import wrap
from typing import Any

import networkx as nx
from jinja2 import ChoiceLoader, Environment, FileSystemLoader
from pyvis.network import Network

from mmal_core.charts import style
from mmal_core.charts.precedence.placing import Arc, place
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.parts import Task
from mmal_core.model.precedence import product_arcs
from mmal_core.wording import listing, shortened, with_unit

# Light enough for dark text, and none near the amber of duplicated tasks.
_STATION_COLORS = (
    *("#A9D6E0", "#C9E4B4", "#D5C7EC", "#F4C2CF", "#AFC8F2"),
    *("#A6E0CC", "#DAD2C4", "#E8BDE6", "#C5CED6", "#E3E8A8"),
)
_UNSOLVED = "#DCEDF1"
_NAME_WIDTH = 16  # Letters.
_LETTER, _LINE = 8, 15  # Pixels.


def precedence_graph(
    instance: Instance,
    layout: Layout | None = None,
    product: str | None = None,
    *,
    names: bool = True,
) -> str:
    """A self-contained HTML page of all tasks or one product's, coloured by station."""
    tasks = [t for t in instance.ordered_tasks if product is None or product in t.times]
    equipped = layout.stations_by_task() if layout else {}
    shown = Layout({product: layout.assignment[product]}) if layout and product else layout
    stations = shown.stations_by_task() if shown else {}
    labels = [_label(task, stations.get(task.id, ()), names) for task in tasks]
    width = _LETTER * max(len(line) for label in labels for line in label) + 14
    height = _LINE * max(map(len, labels)) + 26
    drawing = place(len(tasks), _arcs(instance, tasks, product))

    network = Network(directed=True, cdn_resources="in_line")
    for point, (column, row) in enumerate(zip(drawing.columns, drawing.rows, strict=True)):
        at = {"x": column * (width + 36), "y": round(row * height)}
        if point >= len(tasks):
            network.add_node(point, " ", shape="dot", size=0, borderWidth=0, bend=True, **at)
            continue
        task = tasks[point]
        network.add_node(
            point,
            "\n".join(labels[point]),
            shape="box",
            task=task.id,
            name=task.name,
            lines=_tooltip(instance, layout, task),
            **_look(stations.get(task.id, ()), len(equipped.get(task.id, ())) > 1),
            **at,
        )
    for path in drawing.paths:
        for start, end in pairwise(path):
            head = {"to": {"enabled": end == path[-1], "scaleFactor": 0.5}}
            network.add_edge(start, end, arrows=head, ends=[path[0], path[-1]])
    used = sorted({station for found in stations.values() for station in found})
    return _page(
        network,
        legend={station: _station_color(station) for station in used},
        duplicates=any(len(equipped.get(task.id, ())) > 1 for task in tasks),
    )


def _arcs(instance: Instance, tasks: Sequence[Task], product: str | None) -> list[Arc]:
    """Arcs as written; for one product, also through skipped tasks, less those that are implied."""
    index = {task.id: position for position, task in enumerate(tasks)}
    written = [(before, task.id) for task in tasks for before in task.predecessors]
    if product is None or len(tasks) == len(instance.tasks):
        return [(index[before], index[after]) for before, after in written]
    arcs = [(index[a], index[b]) for a, b in product_arcs(instance.ordered_tasks, product)]
    return sorted(nx.transitive_reduction(nx.DiGraph(arcs)).edges)


def _label(task: Task, stations: Sequence[int], names: bool) -> list[str]:
    lines = [shortened(task.id, _NAME_WIDTH)]
    if names and task.name:
        lines = wrap(task.label, _NAME_WIDTH)
        lines[1:] = [shortened(" ".join(lines[1:]), _NAME_WIDTH)] if lines[1:] else []
    if stations:
        lines.append(shortened("S" + "+".join(map(str, stations)), 8))
    return lines


def _tooltip(instance: Instance, layout: Layout | None, task: Task) -> list[str]:
    lines = [task.label]
    for product, time in task.times.items():
        where = f", at station {layout.assignment[product][task.id]}" if layout else ""
        lines.append(f"{product}: {with_unit(time, instance.time_unit)}{where}")
    if task.predecessors:
        lines.append(f"After {listing(task.predecessors, most=10)}")
    return lines


def _look(stations: Sequence[int], duplicated: bool) -> dict[str, Any]:
    fill = _UNSOLVED
    if stations:
        fill = _station_color(stations[0]) if len(stations) == 1 else "#FFF3DF"
    border = style.DUPLICATED if duplicated else style.NEUTRAL
    chosen = {"background": fill, "border": style.INK}
    return {
        "color": {"background": fill, "border": border, "highlight": chosen, "hover": chosen},
        "borderWidth": 3.5 if duplicated else 1,
        "duplicated": duplicated,
    }


def _station_color(station: int) -> str:
    return _STATION_COLORS[(station - 1) % len(_STATION_COLORS)]


def _page(network: Network, **values: Any) -> str:
    folders = [FileSystemLoader(Path(__file__).parent), network.templateEnv.loader]
    template = Environment(loader=ChoiceLoader(folders), autoescape=True).get_template("graph.html")
    return template.render(nodes=network.nodes, edges=network.edges, style=style, **values)
