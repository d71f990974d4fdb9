"""The precedence graph, drawn from left to right as a pyvis network in a page of our own.

pyvis's page loads Bootstrap from the internet, and can pass tooltips through `innerHTML`.
"""

from collections.abc import Collection, Sequence
from itertools import pairwise
from pathlib import Path
from textwrap import wrap
from typing import Any

import networkx as nx
from jinja2 import ChoiceLoader, Environment, FileSystemLoader
from pyvis.network import Network

from mmal_core.charts import style
from mmal_core.charts.precedence.placing import Arc, Drawing, Folded, best_fold, fold, place
from mmal_core.charts.style import short_name
from mmal_core.findings.about import station_title
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.parts import Task
from mmal_core.model.precedence import product_arcs
from mmal_core.wording import listing, shortened, with_unit

# Light enough for dark text, and none near the amber of duplicated tasks.
_STATION_COLORS = (
    *("#A9D6E0", "#C9E4B4", "#D5C7EC", "#F4C2CF", "#AFC8F2"),
    *("#A6E0CC", "#DAD2C4", "#E8BDE6", "#C5CED6", "#E3E8A8"),
    *("#6DBDD0", "#9ACB73", "#B39BDF", "#EA94AB", "#7FA8EC"),
    *("#64C8A5", "#BBAA8C", "#D78DD4", "#98A8B6", "#C8D15C"),
)
_UNSOLVED = "#DCEDF1"
_NAME_WIDTH = 22  # Letters.
_MOST_LINES = 8  # Of one name. Every row is as high as the longest name.
_LETTER, _LINE = 8, 15  # Pixels, as are the sizes below.
_ROOMY, _TIGHT = (50, 26), (34, 19)  # Around a label, across and down.
_FRAME = 900, 500  # On a laptop.
_READABLE = 0.68  # The smallest scale.

Labels = Sequence[Sequence[str]]  # Each task's lines.


def precedence_graph(
    instance: Instance,
    layout: Layout | None = None,
    product: str | None = None,
    *,
    names: bool = True,
    costly: Collection[tuple[str, str]] = (),
    editable: bool = False,
) -> str:
    """A self-contained HTML page of all tasks or one product's, coloured by station.

    The `costly` links are marked. An `editable` page posts each link that the user adds or removes
    to the page that frames it.
    """
    tasks = [t for t in instance.ordered_tasks if product is None or product in t.times]
    equipped = layout.stations_by_task() if layout else {}
    stations = layout.stations_by_task(product) if layout else {}
    drawing = place(len(tasks), _arcs(instance, tasks, product))
    places = [_places(instance, stations.get(task.id, ())) for task in tasks]
    facts = [
        {
            "task": task.id,
            "name": task.name,
            "predecessors": task.predecessors,
            "fullLabel": "\n".join(_name(task, True) + at),
            "lines": _tooltip(instance, layout, task),
            **_look(stations.get(task.id, ()), len(equipped.get(task.id, ())) > 1),
        }
        for task, at in zip(tasks, places, strict=True)
    ]
    labels = [_name(task, names) + at for task, at in zip(tasks, places, strict=True)]
    ids = [_name(task, False) for task in tasks]
    unnamed = [name + at for name, at in zip(ids, places, strict=True)]
    used = sorted({station for found in stations.values() for station in found})
    return _page(
        tasks=facts,
        **_views(drawing, labels, unnamed, ids),
        costly=list(costly),
        editable=editable,
        named=labels != unnamed,
        legend=[(station_title(instance, s), _station_color(s)) for s in used],
        numbered=not instance.station_names,
        duplicates=any(task["duplicated"] for task in facts),
    )


def _views(drawing: Drawing, *choices: Labels) -> dict[str, Any]:
    """The graph in one strip, with the first choice of labels, and the view for "Show all".

    That has the first choice that can be read once it is folded, or else the last and shortest.
    There is none if the strip fits the frame.
    """
    ids, strip = choices[-1], fold(drawing, 1)
    pitch = _pitch(choices[0], _ROOMY)
    views = {"strip": _view(strip, choices[0], ids, pitch), "whole": None}
    if strip.scale(_FRAME[0] / pitch[0], _FRAME[1] / pitch[1]) >= _READABLE:
        return views
    for labels in choices:
        pitch = _pitch(labels, _TIGHT)
        frame = _FRAME[0] / pitch[0], _FRAME[1] / pitch[1]
        folded = best_fold(drawing, *frame)
        if folded.scale(*frame) >= _READABLE:
            break
    return {**views, "whole": {**_view(folded, labels, ids, pitch), "brief": labels != choices[0]}}


def _pitch(labels: Labels, gaps: tuple[int, int]) -> tuple[int, int]:
    """The width of a column and the height of a row."""
    letters = max(len(line) for label in labels for line in label)
    return _LETTER * letters + gaps[0], _LINE * max(map(len, labels)) + gaps[1]


def _view(folded: Folded, labels: Labels, ids: Labels, pitch: tuple[int, int]) -> dict[str, Any]:
    network = Network(directed=True, cdn_resources="in_line")
    for point, (column, row) in enumerate(folded.spots):
        at = {"x": round(column * pitch[0]), "y": round(row * pitch[1])}
        if point < len(labels):
            network.add_node(point, "\n".join(labels[point]), shape="box", **at)
        elif point in folded.entries:
            network.add_node(point, ids[folded.entries[point]][0], shape="box", **at)
        else:
            network.add_node(point, " ", shape="dot", size=0, borderWidth=0, **at)
    for arc, points in folded.pieces:
        for start, end in pairwise(points):
            head = {"to": {"enabled": end == points[-1], "scaleFactor": 0.5}}
            network.add_edge(start, end, arrows=head, ends=arc)
    rules = [round(row * pitch[1]) for row in folded.rules]
    return {"nodes": network.nodes, "edges": network.edges, "rules": rules, "pitch": pitch}


def _arcs(instance: Instance, tasks: Sequence[Task], product: str | None) -> list[Arc]:
    """Arcs as written; for one product, also through skipped tasks, less those that are implied."""
    index = {task.id: position for position, task in enumerate(tasks)}
    written = [(before, task.id) for task in tasks for before in task.predecessors]
    if product is None or len(tasks) == len(instance.tasks):
        return [(index[before], index[after]) for before, after in written]
    arcs = [(index[a], index[b]) for a, b in product_arcs(instance.ordered_tasks, product)]
    return sorted(nx.transitive_reduction(nx.DiGraph(arcs)).edges)


def _name(task: Task, in_full: bool) -> list[str]:
    if not (in_full and task.name):
        return [shortened(task.id, _NAME_WIDTH)]
    return wrap(task.label, _NAME_WIDTH, max_lines=_MOST_LINES, placeholder="…")


def _places(instance: Instance, stations: Sequence[int]) -> list[str]:
    """A line for the label, if the task has stations: S3+5, or their names."""
    if not stations:
        return []
    if not instance.station_names:
        return [shortened("S" + "+".join(map(str, stations)), 8)]
    more = f" +{len(stations) - 1}" if len(stations) > 1 else ""
    return [short_name(instance.station_name(stations[0])) + more]


def _tooltip(instance: Instance, layout: Layout | None, task: Task) -> list[str]:
    lines = [task.label]
    for product, time in task.times.items():
        station = layout and layout.assignment[product][task.id]
        where = f", at {station_title(instance, station)}" if station else ""
        lines.append(f"{product}: {with_unit(time, instance.time_unit)}{where}")
    if task.tools:
        lines.append(f"Needs {listing(task.tools, most=4)}")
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


def _page(**values: Any) -> str:
    folders = [FileSystemLoader(Path(__file__).parent), Network().templateEnv.loader]
    template = Environment(loader=ChoiceLoader(folders), autoescape=True).get_template("graph.html")
    return template.render(style=style, **values)
