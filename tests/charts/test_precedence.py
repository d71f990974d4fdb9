import json
import random
import re
from bisect import bisect
from itertools import pairwise

import pytest

from mmal_core import Instance, Product, Task
from mmal_core.charts.precedence import precedence_graph
from mmal_core.charts.precedence.placing import fold, place
from tests.export.benches import BENCH_LAYOUT, BENCHES
from tests.lines import paper_example
from tests.results import TABLE_4


def constant(page, name):
    return json.loads(re.search(rf"const {name} = (.*);\n", page)[1])


def drawn(page, view="strip"):
    """The page's tasks by id, and its arcs."""
    tasks, view = constant(page, "tasks"), constant(page, view)
    arcs = {tuple(tasks[end]["task"] for end in edge["ends"]) for edge in view["edges"]}
    return {t["task"]: node | t for t, node in zip(tasks, view["nodes"], strict=False)}, arcs


@pytest.mark.parametrize("seed", range(30))
def test_arcs_run_to_the_right_and_tasks_never_overlap(seed):
    rng = random.Random(seed)
    count = rng.choice([1, 5, 30, 200])
    arcs = [(a, b) for b in range(count) for a in range(b) if rng.random() < 2 / b]
    columns, rows, paths = place(count, arcs)
    assert [(path[0], path[-1]) for path in paths] == arcs
    assert all(columns[a] < columns[b] for path in paths for a, b in pairwise(path))
    spots = sorted(zip(columns[:count], rows[:count], strict=True))
    assert all(a[0] < b[0] or b[1] - a[1] > 0.999 for a, b in pairwise(spots))


def test_tasks_are_coloured_by_station_and_duplicates_are_marked():
    tasks, arcs = drawn(precedence_graph(paper_example(), TABLE_4))
    fill = {task: node["color"]["background"] for task, node in tasks.items()}
    assert len(arcs) == 11
    assert fill["3"] == fill["6"] != fill["4"]
    assert [node["label"] for node in tasks.values() if node["duplicated"]] == ["8\nS3+5"]


def test_one_product_shows_its_own_stations():
    tasks, _ = drawn(precedence_graph(paper_example(), TABLE_4, "B"))
    assert (tasks["8"]["label"], tasks["8"]["duplicated"]) == ("8\nS3", True)


def test_precedence_passes_through_a_skipped_task():
    both = {"A": 1, "B": 1}
    tasks = [Task("a", both), Task("b", {"A": 1}, ["a"]), Task("c", both, ["b"])]
    shown, arcs = drawn(
        precedence_graph(Instance(tasks, [Product("A"), Product("B")]), product="B")
    )
    assert (list(shown), arcs) == (["a", "c"], {("a", "c")})


@pytest.mark.parametrize("seed", range(20))
def test_folding_keeps_every_arc_and_says_where_it_comes_from(seed):
    rng = random.Random(seed)
    count = rng.choice([1, 5, 60])
    arcs = [(a, b) for b in range(count) for a in range(b) if rng.random() < 1 / (b - a) ** 2]
    folded = fold(place(count, arcs), rng.randint(1, 5))
    arriving = [(arc, points[0]) for arc, points in folded.pieces if points[-1] == arc[1]]
    assert [arc for arc, _ in arriving] == arcs
    assert all(folded.entries.get(start, start) == arc[0] for arc, start in arriving)
    for _, points in folded.pieces:
        spots = [folded.spots[point] for point in points]
        assert all(a[0] < b[0] for a, b in pairwise(spots))
        assert len({bisect(folded.rules, row) for _, row in spots}) == 1
    spots = sorted(folded.spots[:count])
    assert all(a[0] < b[0] or b[1] - a[1] > 0.999 for a, b in pairwise(spots))


def test_show_all_fits_a_laptop_at_a_readable_size_for_a_long_line_with_long_names():
    ids = [f"OP{10 * n}" for n in range(120)]
    tasks = [
        Task(task, {"A": 1}, ids[max(n // 3 * 3 - 3, 0) : n // 3 * 3], name="Fit the part " * 5)
        for n, task in enumerate(ids)
    ]
    page = precedence_graph(Instance(tasks, [Product("A")]))
    shown, arcs = drawn(page, "whole")
    assert arcs == drawn(page)[1]
    assert [node["label"] for node in shown.values()] == ids
    for axis, pixels in (("x", 900), ("y", 560)):
        assert 0.68 * max(node[axis] for node in shown.values()) < pixels


def test_a_short_line_needs_no_second_view():
    assert constant(precedence_graph(paper_example()), "whole") is None


def test_stations_go_by_their_names():
    page = precedence_graph(BENCHES, BENCH_LAYOUT)
    cure = drawn(page)[0]["cure"]
    assert cure["label"] == "cure Cure\nBench B"
    assert cure["lines"][2:4] == ["Large: 20 s, at Bench B", "Needs Oven and Press"]
    assert ">New 1</span>" in page
