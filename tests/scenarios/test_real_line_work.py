"""Work of version 4, with a state of each page, on an invented two-sided line that has orders."""

import pytest

from mmal_core.charts.units import Units
from mmal_core.simulation.running import simulate_together as simulate
from mmal_core.workspace import launch, orders, output, staffing, storing, views, what_ifs
from pages.shared.navigation import PAGES
from tests.pages.app import go, opened, workspace_in
from tests.scenarios.examples import FIXTURES


@pytest.fixture(scope="module")
def work():
    return storing.from_bytes((FIXTURES / "dashboard-4.mmal").read_bytes(), trusted=True)


def test_the_line_the_board_and_its_charts_open(work):
    assert (work.line.positions, work.line.cycle_time, work.today.takt) == (("L", "R"), 44, 50)
    assert (work.shown.evaluation.operators, work.locked) == (4, {"1"})
    assert views.choices_in(work.views["balance.board"], Units) == Units(order="V1")
    assert storing.from_bytes(storing.to_bytes(work), trusted=True) == work


def test_the_advice_on_output_opens(work):
    assert output.demand(work) == 600
    assert output.kept_buffers(work, simulate) and output.kept_equals(work, simulate)
    assert output.takt_advice(work, simulate).demand == 600
    assert [plan.headcount for plan in staffing.plans_in(work).plans] == [3, 4]


def test_the_what_ifs_and_the_sequence_open(work):
    answer = orders.kept(work)
    assert (answer.question.option, answer.question.percent) == ("TOW", 100)
    assert answer.mending.layout.stations_by_task()["5"] == (3,)
    assert [point.value for point in what_ifs.kept_sweep(work).points] == [25, 25, 75, 75]
    assert "found" in launch.launch_on_board(work).sequences
    assert launch.choices(work).position == "L"


@pytest.mark.slow
def test_every_page_shows_it(work):
    app = opened("data", work)
    for route in PAGES:
        assert workspace_in(go(app, route)).board == work.board
