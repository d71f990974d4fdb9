"""Demand, line parameters, costs and rules, and where their faults are said to be."""

from datetime import time

import pytest

from mmal_core import InputError, Line, Rule
from mmal_core.io import read_instance
from mmal_core.model.parameters import PARAMETERS
from mmal_core.resources import SAMPLE_DATA
from tests.io.files import (
    BEFORE,
    IDS,
    PLAIN,
    TIMES,
    TWO,
    VAN,
    csv,
    only_issue,
    read,
    reading,
    table,
    twin,
    with_demand,
    xlsx,
)
from tests.lines import paper_example

TASKS = csv(TWO, "tasks.csv")
SECONDS = csv(table("task|pred|Time (s)", IDS, BEFORE, TIMES), "tasks.csv")


def places(found):
    return [(issue.file, issue.row, issue.column) for issue in found.issues + found.obstacles]


def test_the_paper_example():
    assert read_instance(SAMPLE_DATA / "paper-example") == paper_example()


@pytest.mark.parametrize(
    "content",
    [
        "product,demand\nCar,300\nVan,100",
        "product,demand\nVan,0.25\nCar,0.75",
        "Model;Mix\ncar;75 %\nModel Van;25%\nTotal;100%",
        "Product,Units per day,Share\nCar,300,75%\nVan,100,25%",
        'product,demand\nCar,"1,500,000"\nVan,"500,000"',
        "Car,3\nVan,1",
        "Car,Van\n3,1",
    ],
)
def test_demand(content):
    found = reading(TASKS, csv(content, "products.csv"))
    assert found.require().shares == {"Car": 0.75, "Van": 0.25}
    assert found.understanding.has_demand


def test_demand_and_cycle_time_on_the_sheet_of_tasks():
    expected = with_demand(twin(Car=TIMES, Van=VAN), 3, 1).with_line(cycle_time=60)
    assert read(csv([["Takt time: 60 s"], *TWO, ["Demand", "", 3, 1]])) == expected
    demand = [["Model", "Volume"], ["Car", 3], ["Van", 1]]
    assert read(xlsx(Line=[*demand, [], *TWO, [], ["Cycle time", 60]])) == expected


def test_without_demand_or_cycle_time_the_report_says_so():
    found = reading(TASKS)
    assert found.instance.shares == {"Car": 0.5, "Van": 0.5}
    assert (found.understanding.has_demand, found.instance.line) == (False, Line())


@pytest.mark.parametrize(
    ("rows", "row", "words"),
    [
        ("Car,3", None, "'Van' has times, but no demand"),
        ("Car,3\nVan,1\nVans,1", 4, "Did you mean 'Van'"),
        ("Car,3\nVan,", 3, "no demand"),
        ("Car,3\nVan,many", 3, "not a number"),
        ("Car,3\nVan,-1", 3, "is -1"),
        ("Car,60%\nVan,0.4", 3, "percentages"),
        ("Car,3\nVan,1\nVan,2", 4, "twice"),
    ],
)
def test_faulty_demand(rows, row, words):
    issue = only_issue(TASKS, csv(f"product,demand\n{rows}", "products.csv"))
    assert (issue.file, issue.row, words in str(issue)) == ("products.csv", row, True)


@pytest.mark.parametrize(
    "content",
    [
        "parameter,value\ncycle_time,90\nmax_stations,4\nbeta,",
        "Parameter;Value;Unit\nCycle time;1,5;min\nMax stations (J);4.0\nAuthor;x",
        "value,parameter\n90,cycle_time\n4,max_stations",
        "C,1:30\nJ,4",
        "Takt time (min),1.5\nmax-stations,4",
        "cycle_time,max_stations\n90,4",
    ],
)
def test_line_parameters(content):
    assert read(SECONDS, csv(content, "line.csv")).line == Line(cycle_time=90, max_stations=4)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("max_station,4", "Did you mean 'max_stations'"),
        ("max_stations,4.5", "whole number"),
        ("cycle_time,0", "above 0"),
        ("beta,high", "not a number"),
        ("cycle_time,2 min", "state no unit"),
    ],
)
def test_faulty_line_parameters(rows, words):
    issue = only_issue(TASKS, csv(f"parameter,value\n{rows}", "line.csv"))
    assert (issue.file, issue.row, words in str(issue)) == ("line.csv", 2, True)


def test_a_cycle_time_in_a_time_cell():
    def book(cell):
        return xlsx(tasks=PLAIN, line=[["parameter", "value"], ["cycle_time", cell]])

    assert read(book(time(0, 1, 0))).cycle_time == 60
    assert only_issue(book(time(1, 0))).field == "clock"
    assert read(book(time(1, 0)), clock="mm:ss").cycle_time == 60


def test_keywords_override_the_files_before_validation(tmp_path):
    (tmp_path / "tasks.csv").write_bytes(TASKS.data)
    (tmp_path / "line.csv").write_text("parameter,value\ncycle_time,soon\nbeta,-1\ntime_unit,min")
    line = read_instance(tmp_path, cycle_time="50:30", beta=2, max_stations=None)
    assert (line.line, line.time_unit) == (Line(cycle_time=50.5, beta=2), "min")
    with pytest.raises(InputError, match="cycle_time is 0"):
        read_instance(tmp_path, cycle_time=0, beta=2)


def test_plant_rules():
    columns = ["2-4 7", 3, "", "", "WS1, WS2"], [1, "1;2", 2, 3, ""], [5, "€ 6", "", 7, 8]
    tasks = table("task|time|allowed_stations|current_station|equipment_cost", IDS, TIMES, *columns)
    rules = [["rule", "task_a", "task_b"], ["Together", 1, "02"], ["apart", 3, 4]]
    costs = [["task", "Station 1", "Station 2", "Station 3"], [1, 2, "", 4]]
    line = read(xlsx(tasks=tasks, rules=rules, equipment_costs=costs))
    assert [t.allowed_stations for t in line.tasks] == [(2, 3, 4, 7), (3,), (), (), (1, 2)]
    assert [t.current_stations for t in line.tasks] == [(1,), (1, 2), (2,), (3,), ()]
    assert [t.equipment_cost for t in line.tasks] == [5, 6, 0, 7, 8]
    assert line.tasks[0].costs_by_station == (2, 5, 4)
    assert line.rules == (Rule("together", "1", "2"), Rule("apart", "3", "4"))


def test_a_station_column_is_todays_line_only_on_request():
    file = csv(table("task|time|Station", IDS, TIMES, [1, 1, 2, 3, 3]))
    assert not read(file).has_current_line
    assert read(file, current_column="Station").tasks[2].current_stations == (2,)


def test_every_fault_is_listed_at_once_with_its_place():
    tasks = """task,predecessors,time_A,time_B,allowed_stations
        OP1,OP3,5,x,
        OP2,OP1,-4,5,4-2
        OP3,OP2,5,99,
        OP4,OP33,5,5,
        OP4,,5,5,"""
    found = reading(
        csv(tasks, "tasks.csv"),
        csv("parameter,value\ncycle_time,10", "line.csv"),
        csv("rule,task_a,task_b\nappart,OP1,OP2\napart,OP1,OP9\napart,OP1,OP1", "rules.csv"),
        csv("task,1,2\nOP1,3,3\nOP2,,3\nOP7,1,1", "equipment_costs.csv"),
    )
    assert set(places(found)) == {
        ("tasks.csv", 2, "time_B"),
        ("tasks.csv", 2, "predecessors"),
        ("tasks.csv", 3, "time_A"),
        ("tasks.csv", 3, "allowed_stations"),
        ("tasks.csv", 4, "time_B"),
        ("tasks.csv", 5, "predecessors"),
        ("tasks.csv", 6, "task"),
        ("rules.csv", 2, "rule"),
        ("rules.csv", 3, "task_b"),
        ("rules.csv", 4, "task_b"),
        ("equipment_costs.csv", 3, "1"),
        ("equipment_costs.csv", 4, "task"),
    }
    with pytest.raises(InputError) as error:
        found.require()
    for words in ("OP1 → OP2 → OP3 → OP1", "Did you mean 'OP3'", "also in row 5", "longer than"):
        assert words in str(error.value)


def test_obstacles_have_a_place_and_leave_the_line_readable():
    found = reading(TASKS, csv("parameter,value\ncycle_time,50\nmax_stations,2", "line.csv"))
    assert found.instance
    assert places(found) == [("line.csv", 3, "value")]


@pytest.mark.parametrize("parameter", PARAMETERS.values(), ids=PARAMETERS)
def test_a_parameter_is_read_by_each_of_its_declared_names(parameter):
    value = "L;R" if parameter.kind == "names" else parameter.least + 50
    names = [parameter.name, parameter.label, parameter.symbol, *parameter.headings.split()]
    for name in filter(None, names):
        line = read(csv(PLAIN), csv([["parameter", "value"], [name, value]], "line.csv")).line
        assert line == Line(**{parameter.name: value})


def test_a_long_table_may_give_the_demand_in_a_column():
    rows = "Task,Model,Pred,Time,Demand\n1,Car,,5,30\n2,Car,1,6,30\n1,Van,,7,10\n2,Van,1,8,10\n"
    assert read(csv(rows)).shares == {"Car": 0.75, "Van": 0.25}
