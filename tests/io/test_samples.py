import pytest

from mmal_core import InputError, Layout, evaluate
from mmal_core.io import read_path
from mmal_core.io.samples import SAMPLES, load_sample
from mmal_core.model.obstacles import find_obstacles
from mmal_core.resources import SAMPLE_DATA
from mmal_core.workspace.uploads import take_line
from mmal_core.workspace.value import BLANK
from tests.lines import paper_example


def test_every_folder_is_listed():
    assert {path.name for path in SAMPLE_DATA.iterdir() if path.is_dir()} == set(SAMPLES)


@pytest.mark.parametrize("key", SAMPLES)
def test_a_sample_is_as_described(key):
    line = load_sample(key)
    size = f"{len(line.tasks)} tasks, {len(line.products)} products"
    assert SAMPLES[key].description.startswith(size)
    assert line.cycle_time > 0
    assert not find_obstacles(line)


def test_the_example_is_the_one_that_the_solvers_are_tested_on():
    assert load_sample("paper-example") == paper_example()


def test_an_unknown_sample_is_refused_with_the_choices():
    with pytest.raises(InputError, match="bicycles"):
        load_sample("../tests")


def test_the_shirt_line_needs_its_operators_and_has_a_price_for_each_machine():
    line = load_sample("shirts")
    assert sum(max(task.times.values()) > line.cycle_time for task in line.tasks) == 7
    assert {tool for task in line.tasks for tool in task.tools} == set(line.tool_costs)
    assert find_obstacles(line.with_line(max_operators=2))
    own_stations = {task.id: number for number, task in enumerate(line.ordered_tasks, 1)}
    assert evaluate(line, Layout(dict.fromkeys(line.shares, own_stations))).operators == 36


def test_the_quad_bike_line_keeps_every_rule_today_and_not_at_its_new_takt():
    key = "quad-bikes"
    workspace = take_line(BLANK, load_sample(key), SAMPLES[key].takt_today)
    assert workspace.as_it_stands.feasible
    assert not evaluate(workspace.line, workspace.today.layout).feasible


@pytest.mark.parametrize("key", SAMPLES)
def test_a_sample_leaves_nothing_in_doubt(key):
    assert read_path(SAMPLE_DATA / key).is_ready
