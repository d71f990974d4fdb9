"""Options and orders, limits, positions and machines."""

import pytest

from mmal_core.io.instance_tables import OPTIONAL_COLUMNS, instance_tables
from mmal_core.io.options import as_flags
from mmal_core.io.reader import read_order_list
from mmal_core.model.parts import Limit, Order
from tests.io.files import IDS, PLAIN, TIMES, VAN, csv, only_issue, read, reading, table, twin, xlsx

USAGE = ["", "TOW", "TOW & !NAV", "", "NAV"]
TASKS = csv(table("task|time_Car|time_Van|usage", IDS, TIMES, VAN, USAGE), "tasks.csv")
ORDERS = csv("product,options,quantity\nCar,TOW;NAV,3\nCar,,1\nVan,TOW,4\n", "orders.csv")
BANK = (Order("Car", ("TOW", "NAV"), 3), Order("Car"), Order("Van", ("TOW",), 4))


def test_orders_are_the_plan():
    line = read(TASKS, ORDERS)
    assert (line.orders, len(line.variants)) == (BANK, 3)
    assert line.mean_time == (3 * 107.5 + 57 + 4 * 97) / 8


@pytest.mark.parametrize("rates", [(0.2, 0.45), ("20%", "45%"), (20, 45)])
def test_take_rates_draw_orders_that_are_marked_as_drawn(rates):
    line = read(TASKS, csv(table("option|take_rate", ["TOW", "NAV"], rates), "options.csv"))
    assert line.orders_are_drawn
    assert sum(order.quantity for order in line.orders if "NAV" in order.options) == 450
    assert instance_tables(line)["orders"][1][-1] == "yes"


@pytest.mark.parametrize("heading", ["options", "Options"])
@pytest.mark.parametrize("code", ["X", "Y"])
def test_a_code_that_looks_like_a_tick_is_kept(heading, code):
    tasks = csv(f"task,time_Car,usage\n1,5,\n2,6,{code}\n", "tasks.csv")
    line = read(tasks, csv(f"product,{heading}\nCar,{code}\nCar,\n", "orders.csv"))
    assert (line.orders, line.mean_time) == ((Order("Car", (code,)), Order("Car")), 8)


def test_a_bad_rule_is_placed_to_the_character():
    issue = only_issue(
        csv("task,time,usage\n1,5,\n2,6,TOW & | NAV\n"),
        csv("options\tquantity\torder\nTOW\t1\tX", "b.tsv"),
    )
    assert (issue.file, issue.row, issue.column) == ("plant.csv", 3, "usage")
    assert "character 7" in issue.message


@pytest.mark.parametrize(
    ("row", "column"),
    [("Bus,TOW,1", "product"), ("Van,TOW,1.5", "quantity"), ("Van,A&B,1", "options")],
)
def test_a_bad_order_is_placed(row, column):
    issue = only_issue(TASKS, csv(f"product,options,quantity\nCar,TOW,1\n{row}\n", "orders.csv"))
    assert (issue.file, issue.row, issue.column) == ("orders.csv", 3, column)


def test_an_unknown_code_is_a_doubt_until_it_is_confirmed():
    orders = csv("product,options\nCar,TOW NAVI\nVan,\n", "orders.csv")
    [doubt] = reading(TASKS, orders).doubts
    assert (doubt.row, doubt.column) == (4, "usage")
    assert "Did you mean 'NAVI'?" in doubt.fix
    assert reading(TASKS, orders, **doubt.answers["The code is right"]).is_ready


@pytest.mark.parametrize(
    "rows",
    [
        [
            ["Week 12"],
            [],
            ["Model", "Options", "Qty"],
            ["car", "NAV, TOW", 3],
            ["Car"],
            ["Van", "TOW", 4],
        ],
        [
            ["Model", "TOW", "NAV", "Units"],
            ["Car", "x", "x", 3],
            ["Car", 0, 0, 1],
            ["Van", 1, "", 4],
        ],
    ],
)
def test_orders_are_replaced_alone(rows):
    line = read(TASKS, csv("option,take_rate\nTOW,0.1\nNAV,0.1\n", "options.csv"))
    again = read_order_list(xlsx(Plan=rows), line).require()
    assert (again.orders, again.orders_are_drawn, again.tasks) == (BANK, False, line.tasks)


def test_tasks_are_no_order_list():
    assert read_order_list(csv(PLAIN), twin()).issues[0].message == "No orders were found."


def test_limits_and_their_amounts():
    tasks = csv("task,time,amount_rack\n1,5,300\n2,6,\n")
    line = read(tasks, csv("name,limit,counted\nrack,900,per unit\n", "limits.csv"))
    assert line.limits == (Limit("rack", 900, "per unit"),)
    assert [task.amounts for task in line.tasks] == [{"rack": 300}, {}]


def test_the_directions_of_a_benchmark_file_are_allowed_positions():
    text = "<task times>\n1 2\n2 3\n<task directions>\n1 L\n2 E\n<end>"
    line = read(csv(text, "two.alb"), line={"positions": "L;R"})
    assert [task.allowed_positions for task in line.tasks] == [("L",), ()]


def test_only_a_line_that_needs_them_gets_the_new_columns_and_version():
    plain, with_orders = instance_tables(twin()), instance_tables(read(TASKS, ORDERS))
    assert (plain["line"][-1], with_orders["line"][-1][1]) == (["format_version", 2], 4)
    assert not set(OPTIONAL_COLUMNS) & set(plain["tasks"][0])
    assert instance_tables(twin(), unused=["usage"])["tasks"][0][-1] == "usage"


def test_flags_are_quoted_for_any_shell():
    answer = {"roles": {"Op no": "id"}, "line": {"positions": "L;R"}, "time_columns": ["A", ""]}
    flags = '--role "Op no=id" --positions "L;R" --time-column A --time-column none'
    assert as_flags(answer) == flags
