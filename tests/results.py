"""Results made from given layouts, for tests of what is shown."""

from dataclasses import replace

from mmal_core import Instance, Layout, Line, Product, Result, Task, evaluate
from tests.lines import example_layout

TABLE_1 = example_layout("1 1 2 2 4 3 4 3 5 5")  # Non-parallel, 105.
TABLE_2 = example_layout("1 1 2 2 3 3 4 5 5 5", "1 1 2 3 2 3 4 4 5 5")  # Parallel, and dearer.
TABLE_4 = example_layout("1 1 2 3 4 2 4 5 5 5", "1 1 2 3 4 2 4 3 5 5")  # Parallel, 74.

AWKWARD_NAMES = ("=1+1", "<b>x</b>", "</script>", "**x**", "$a$", ":red[x]", "螺栓")


def result_of(instance, strategy, layout=None, *, proved=False, **fields):
    evaluation = layout and evaluate(instance, layout, strategy)
    assert evaluation is None or evaluation.feasible
    if layout:
        status = "optimal" if proved else "feasible"
        fields.setdefault("lower_bound", evaluation.cost if proved else None)
    else:
        status = "infeasible" if proved else "unknown"
    return Result(
        instance=instance,
        strategy=strategy,
        solver="auto",
        status=status,
        layout=layout,
        evaluation=evaluation,
        **fields,
    )


def crossed_line(ids, products=("A", "B")):
    """A chain with a layout of each kind, in which the second product may run a station late.

    Returns the instance, a non-parallel layout, and a cheaper one that duplicates every other task.
    """
    first, second = products
    tasks = [
        Task(task, {first: 2, second: 2}, ids[max(n - 1, 0) : n]) for n, task in enumerate(ids)
    ]
    line = Line(cycle_time=4, station_cost=10, beta=0)
    instance = Instance(tasks, [Product(first), Product(second)], line)
    one_each = {task: n + 1 for n, task in enumerate(ids)}
    early = {task: n // 2 + 1 for n, task in enumerate(ids)}
    late = {task: (n + 1) // 2 + 1 for n, task in enumerate(ids)}
    return (
        instance,
        Layout({first: one_each, second: one_each}),
        Layout({first: early, second: late}),
    )


def awkward_line():
    """`crossed_line`, with names that Markdown, HTML, TeX or a spreadsheet would like to read."""
    instance, *layouts = crossed_line(AWKWARD_NAMES, products=("<b>x</b>", ":red[x]"))
    return replace(instance, name=" ".join(AWKWARD_NAMES), time_unit="$a$"), *layouts


def heavy_variant_line(rush=0):
    """Six tasks in a chain. `rush` is the heavy product's demand, to 1, in a further mix."""
    ids = "abcdef"
    tasks = [Task(t, {"Light": 4, "Heavy": 7}, ids[max(n - 1, 0) : n]) for n, t in enumerate(ids)]
    products = [
        Product("Light", 95, mixes={"rush": 1} if rush else {}),
        Product("Heavy", 5, mixes={"rush": rush} if rush else {}),
    ]
    return Instance(tasks, products, Line(cycle_time=10))


def long_task_line(max_operators=3):
    """Three tasks in a chain, of which the second takes three operators."""
    tasks = [Task("a", {"A": 8}), Task("b", {"A": 25}, ["a"]), Task("c", {"A": 4}, ["b"])]
    return Instance(tasks, [Product("A")], Line(cycle_time=10, max_operators=max_operators))


def in_groups(instance, size):
    """The layout with so many tasks at each station, in the order given."""
    placed = {task.id: n // size + 1 for n, task in enumerate(instance.tasks)}
    return Layout(dict.fromkeys(instance.shares, placed))
