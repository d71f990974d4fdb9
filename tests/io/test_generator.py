import pytest

from mmal_core import InputError, Settings, solve
from mmal_core.io.generator import generate, generate_plant
from mmal_core.io.samples import load_sample


def order_strength(instance):
    before = {}
    for task in instance.ordered_tasks:
        before[task.id] = set().union(*(before[p] | {p} for p in task.predecessors))
    return sum(map(len, before.values())) / (len(before) * (len(before) - 1) / 2)


def test_the_default_is_the_papers_recipe():
    instance = generate(25, 4)
    assert {time for task in instance.tasks for time in task.times.values()} == {3, 4, 5, 6, 7}
    assert {cost for task in instance.tasks for cost in task.costs_by_station} == {1, 2, 3, 4, 5}
    assert list(instance.shares.values()) == [0.2, 0.2, 0.3, 0.3]
    assert (instance.cycle_time, instance.station_cost, instance.beta) == (9, 10, 10)
    assert (instance.max_stations, instance.line.max_tasks_per_station) == (25, 3)


def test_a_seed_keeps_its_line_from_release_to_release():
    assert generate(25, 3, seed=1, order_strength=0.4) == load_sample("generated-25x3")
    assert generate(25, 3, seed=1) != generate(25, 3, seed=2)


@pytest.mark.parametrize("make", [generate, generate_plant])
@pytest.mark.parametrize("tasks", [20, 100, 400])
@pytest.mark.parametrize("strength", [0, 0.2, 0.6, 0.9, 1])
def test_order_strength_is_met(make, tasks, strength):
    instance = make(tasks, 2, seed=tasks, order_strength=strength)
    assert order_strength(instance) == pytest.approx(strength, abs=0.06)


@pytest.mark.parametrize("seed", range(10))
def test_every_line_has_a_layout(seed):
    size = (1 + 3 * seed, 1 + seed**2 % 30)
    for instance in (
        generate(*size, seed=seed, times=(10, 90), costs=(0, 500)),
        generate_plant(*size, seed=seed, heavy=seed % 2),
    ):
        assert solve(
            instance, Settings(solver="sa", strategy="non-parallel", work_limit=1e-3)
        ).layout


def test_plant_lines_have_optional_tasks_and_alike_stations():
    tasks = generate_plant(200, 5).tasks
    assert 20 < sum(len(task.times) < 5 for task in tasks) < 80
    assert not any(task.costs_by_station for task in tasks)


def test_every_faulty_argument_is_named():
    with pytest.raises(InputError) as raised:
        generate(0, 101, order_strength=2, times=(7, 3), costs=(-1, 5), cycle_time=2)
    fields = [issue.field for issue in raised.value.issues]
    assert fields == ["tasks", "products", "order_strength", "times", "costs", "cycle_time"]
