"""The product's evaluator against the tests' own, on random lines and layouts."""

import random
from collections import Counter

import pytest

from mmal_core import Layout, evaluate
from tests.brute_force import cheapest_cost
from tests.lines import (
    example_layout,
    paper_example,
    random_line,
    random_option_line,
    tiny_line,
    tiny_option_line,
    tiny_real_line,
)
from tests.pricing import LINE_RULES, STATION_RULES, Plant


def random_assignment(instance, rng):
    """The tasks are spread along the line in a workable order, and then a few are moved."""
    tasks = instance.ordered_tasks
    stations = rng.randint(2, (instance.max_stations or len(tasks)) + 1)
    places = sorted(rng.randint(1, stations) for _ in tasks)
    strays = rng.choice([0, 0, 0.2])
    return {
        product.name: {
            task.id: rng.randint(1, stations) if rng.random() < strays else place
            for task, place in zip(tasks, places, strict=True)
            if product.name in task.times
        }
        for product in instance.products
    }


@pytest.mark.parametrize(
    ("stations", "cost"),
    [
        (["1 1 2 2 4 3 4 3 5 5"], 105),
        (["1 1 2 3 4 2 4 5 5 5", "1 1 2 3 4 2 4 3 5 5"], 74),
    ],
)
def test_the_tests_evaluator_gives_the_costs_of_the_paper(stations, cost):
    plant, assignment = Plant(paper_example()), example_layout(*stations).assignment
    assert not plant.broken(assignment)
    assert plant.cost(plant.workplaces(assignment)) == pytest.approx(cost)


def test_brute_force_finds_the_non_parallel_optimum_of_the_paper():
    assert cheapest_cost(paper_example(), "non-parallel") == pytest.approx(105)


def test_both_evaluators_agree_on_the_cost_the_operators_and_each_broken_rule():
    seen = Counter()
    for seed in range(70):
        rng = random.Random(seed)
        draws = (tiny_real_line, tiny_option_line, random_option_line if seed % 2 else random_line)
        for instance in (tiny_line(seed, rules=True), *(draw(seed) for draw in draws)):
            plant = Plant(instance)
            for strategy in ("parallel", "non-parallel") * 2:
                assignment = random_assignment(instance, rng)
                theirs = evaluate(instance, Layout(assignment), strategy)
                workplaces, broken = (
                    plant.workplaces(assignment),
                    plant.broken(assignment, strategy),
                )
                assert {violation.kind for violation in theirs.violations} == broken, seed
                assert theirs.cost == pytest.approx(plant.cost(workplaces), rel=1e-9), seed
                assert theirs.operators == sum(each.operators for each in workplaces), seed
                seen.update(broken or ["none"])
    assert seen.keys() == {"none", "non-parallel", "max_headcount", *STATION_RULES, *LINE_RULES}
    assert min(seen.values()) >= 10
