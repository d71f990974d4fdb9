import pickle

import pytest

from mmal_core import InputError, Instance, Line, Product, Rule, Task
from mmal_core.model.obstacles import find_obstacles
from tests.lines import paper_example


def faults(tasks, products=None, **rest):
    with pytest.raises(InputError) as caught:
        Instance(tasks, products or [Product("A")], **rest)
    assert all(issue.fix for issue in caught.value.issues)
    return caught.value


def test_a_cycle_is_named_task_by_task():
    error = faults([Task(t, {"A": 1}, [p]) for t, p in ("ac", "ba", "cb", "dc")])
    assert "a → b → c → a" in str(error)


def test_all_faults_are_listed_at_once():
    tasks = [Task("OP10", {"A": -1}), Task("OP20", {"A": "x"}, ["OP1O"]), Task("OP20", {"A": 1})]
    error = faults(tasks, line=Line(cycle_time=0), rules=[Rule("apart", "OP10", "nothing")])
    assert [(issue.task, issue.field) for issue in error.issues] == [
        ("OP20", "task"),
        ("OP10", "time"),
        ("OP20", "time"),
        ("OP20", "predecessors"),
        (None, "cycle_time"),
        (None, "task_b"),
    ]
    assert "Did you mean 'OP10'?" in str(error)


@pytest.mark.parametrize("time", [float("nan"), float("inf"), 1e-12, None])
def test_unusable_times_are_refused(time):
    assert faults([Task("a", {"A": time})]).issues[0].field == "time"


def test_stations_past_the_cost_table_are_not_free():
    with pytest.raises(InputError, match="end at station 5"):
        paper_example().with_line(max_stations=6)


def test_an_error_crosses_to_another_process_whole():
    error = faults([])
    assert pickle.loads(pickle.dumps(error)).issues == error.issues


@pytest.mark.parametrize("cycle_time", [0.5, 60, 36_000])
@pytest.mark.parametrize("given", [{}, {"station_cost": 7}, {"beta": 10}])
def test_by_default_balance_never_pays_for_a_station(cycle_time, given):
    line = Line(cycle_time=cycle_time, **given)
    instance = Instance([Task("a", {"A": 0.1})], [Product("A")], line)
    assert 0 < instance.beta * cycle_time <= instance.station_cost * (1 + 1e-12)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"cycle_time": 5.5}, "Task '4' takes 6 for 'A'"),
        ({"max_stations": 4}, "Raise max_stations to 5"),
        ({"max_tasks_per_station": 1}, "max_tasks_per_station to 2"),
    ],
)
def test_obstacles_name_the_cause_and_the_fix(change, words):
    assert find_obstacles(paper_example()) == []
    (obstacle,) = find_obstacles(paper_example().with_line(**change))
    assert words in str(obstacle)
