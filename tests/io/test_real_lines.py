"""Tools, further mixes, operators and peaks, and stations that have names."""

import pytest

from mmal_core import Line
from tests.io.files import BEFORE, IDS, TIMES, TWO, csv, only_issue, read, reading, table, xlsx

MACHINES = ["Press", "Manual", "press; Rivet gun", "-", "Rivet gun, Oven"]
TOOLS = [("Press",), (), ("Press", "Rivet gun"), (), ("Oven", "Rivet gun")]


def with_column(heading, cells, name="plant.csv"):
    return csv(table(f"task|predecessors|time|{heading}", IDS, BEFORE, TIMES, cells), name)


@pytest.mark.parametrize(
    "heading", ["tools", "Tool", "Machine", "M/C type", "Tools required", "Maschine", "设备"]
)
def test_a_column_of_machines_is_read_as_tools(heading):
    assert [task.tools for task in read(with_column(heading, MACHINES)).tasks] == TOOLS


def test_the_column_of_tools_can_be_chosen_or_left_out():
    line = read(with_column("Laite", MACHINES), tool_columns="Laite")
    assert [task.tools for task in line.tasks] == TOOLS
    assert not read(with_column("Machine", MACHINES), tool_columns="none").tasks[0].tools


@pytest.mark.parametrize("headings", ["tool,cost", "Machine,Price (EUR)"])
def test_tool_costs(headings):
    costs = csv(f"{headings}\nPRESS,40\nOven,\nLaser,5\nTotal,45", "tools.csv")
    found = reading(with_column("Machine", MACHINES), costs)
    assert found.require().tool_costs == {"Press": 40, "Laser": 5}
    assert found.understanding.notes == ["These tools have a cost, but no task needs them: Laser."]


def test_a_faulty_tool_cost_has_a_place():
    issue = only_issue(with_column("tools", MACHINES), csv("tool,cost\nPress,dear", "tools.csv"))
    assert (issue.file, issue.row, issue.column) == ("tools.csv", 2, "cost")


def test_further_mixes():
    demand = "product,demand,demand_summer,demand_winter,demand_percent\nCar,3,1,,75\nVan,1,1,4,25"
    line = read(csv(TWO, "tasks.csv"), csv(demand, "products.csv"))
    assert line.mix_names == ("summer", "winter")
    assert [list(mix.values()) for mix in line.mix_weights] == [[3, 1], [1, 1], [0, 1]]
    faulty = csv(demand.replace(",4,", ",-4,"), "products.csv")
    issue = only_issue(csv(TWO, "tasks.csv"), faulty)
    assert (issue.row, issue.column) == (3, "demand_winter")


@pytest.mark.parametrize(
    "rows",
    [
        [["max_operators", 2], ["peak_percent", 140], ["max_tools_per_station", 3]],
        [["Most operators at a station", 2], ["Peak", "140 %"], ["Max tools", 3], ["Operators", 9]],
        [["K", 2], ["Peak for one product (%)", 1.4], ["Most kinds of tool at a station", 3]],
    ],
)
def test_operators_peak_and_kinds_of_tool(rows):
    line = read(xlsx(tasks=TWO, line=[["parameter", "value"], *rows])).line
    assert line == Line(max_operators=2, peak_percent=140, max_tools_per_station=3)


@pytest.mark.parametrize(
    ("cells", "names", "positions"),
    [
        ("ST010|ST010|ST100|ST020|ST100", "ST010|ST020|ST100", [1, 1, 3, 2, 3]),
        ("Bench 2|bench 2|Bench 9|Bench 10|Bench 10", "Bench 2|Bench 9|Bench 10", [1, 1, 2, 3, 3]),
        ("Prep|Weld|Prep|Weld|Pack", "Prep|Weld|Pack", [1, 2, 1, 2, 3]),
        ("Prep 2|Prep 2|Main 1|Main 1|Pack 3", "Prep 2|Main 1|Pack 3", [1, 1, 2, 2, 3]),
        ("10|10|20|30|30", "10|20|30", [1, 1, 2, 3, 3]),
        ("WS1|WS1|WS2|WS3|WS3", "WS1|WS2|WS3", [1, 1, 2, 3, 3]),
        ("Station 1|Station 1|Station 2|Station 4|Station 4", "", [1, 1, 2, 4, 4]),
        ("1|1|2|4|4", "", [1, 1, 2, 4, 4]),
    ],
)
def test_todays_stations_keep_their_names_in_line_order(cells, names, positions):
    line = read(with_column("Station", cells.split("|")), current_column="Station")
    assert "|".join(line.station_names) == names
    assert [task.current_stations for task in line.tasks] == [(n,) for n in positions]


def test_stations_follow_the_work_where_the_rows_do_not():
    rows = table("task|pred|time|Station", IDS, BEFORE, TIMES, ["Cut", "Sew", "Sew", "Iron", "Box"])
    line = read(csv([rows[0], *rows[:0:-1]]), current_column="Station")
    assert line.station_names == ("Cut", "Sew", "Iron", "Box")


def test_plain_numbers_in_the_standard_column_stay_positions():
    line = read(with_column("current_station", [10, 10, 20, 30, 30]))
    assert (line.station_names, line.tasks[2].current_stations) == ((), (20,))


def test_allowed_stations_may_use_the_names():
    def file(*allowed):
        today = ["ST010", "ST010 ST020", "ST020", "ST030", "ST040"]
        return csv(table("task|time|current_station|allowed_stations", IDS, TIMES, today, allowed))

    line = read(file("st10", "ST010, ST030", "ST020-ST040", "3 5", ""))
    assert [t.allowed_stations for t in line.tasks] == [(1,), (1, 3), (2, 3, 4), (3, 5), ()]
    assert line.tasks[1].current_stations == (1, 2)
    issue = only_issue(file("", "ST050", "", "", ""))
    assert (issue.row, "no station 'ST050'" in issue.message) == (3, True)


def test_a_table_of_stations_gives_their_order():
    tasks = with_column("current_station", ["B", "B", "A", 3, "A"], "tasks.csv")
    line = read(tasks, csv("station,name\n1,B\n2,A\n3,Spare", "stations.csv"))
    assert line.station_names == ("B", "A", "Spare")
    assert [task.current_stations for task in line.tasks] == [(1,), (1,), (2,), (3,), (2,)]
