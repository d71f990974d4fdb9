import json
import random
import re
from itertools import pairwise

import pytest

from mmal_core import Instance, Product, Task
from mmal_core.charts.precedence import precedence_graph
from mmal_core.charts.precedence.placing import place
from tests.lines import paper_example
from tests.results import TABLE_4


def drawn(page):
    """The page's tasks by id, and its arcs."""
    nodes, edges = (
        json.loads(re.search(rf"const {name} = (\[.*\]);\n", page)[1])
        for name in ("nodes", "edges")
    )
    arcs = {tuple(nodes[end]["task"] for end in edge["ends"]) for edge in edges}
    return {node["task"]: node for node in nodes if "task" in node}, arcs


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
