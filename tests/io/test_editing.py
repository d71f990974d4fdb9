from dataclasses import replace

import pytest

from mmal_core import InputError
from mmal_core.io.editing import EditedLine
from mmal_core.io.sheets import File
from mmal_core.io.templates import template_tables
from mmal_core.io.writer import as_workbook, as_zip
from tests.io.files import reading
from tests.io.test_writing import stored_line
from tests.lines import paper_example, tiny_line


def test_an_untouched_line_reads_as_itself():
    for line in [stored_line(), *(tiny_line(seed, rules=True) for seed in range(40))]:
        assert EditedLine.of(line).read().instance == line


def test_products_are_added_renamed_and_removed():
    edited = EditedLine.of(paper_example())
    edited.add_product("Total", like="B")
    edited.rename_product("A", "=1+1")
    edited.remove_product("B")
    line = edited.read().require()
    assert (line.total_time, line.shares["Total"]) == ({"=1+1": 33, "Total": 38}, 0.4)
    with pytest.raises(InputError, match="already"):
        edited.add_product("Total")


def test_stations_with_numbers_for_names_are_shown_and_typed_without_quotes():
    edited = EditedLine.of(replace(paper_example(), station_names=("010", "050", "100")))
    assert edited.as_shown("allowed_stations", '"010", "100"') == "010, 100"
    headings, first, *_ = edited.tables["tasks"]
    first[headings.index("allowed_stations")] = edited.as_typed("allowed_stations", "010 100")
    assert edited.read().require().tasks[0].allowed_stations == (1, 3)


def test_usage_sides_and_machines_are_typed_and_follow_the_products():
    edited = EditedLine.of(paper_example())
    edited.change(positions="L;R")
    typed = {"usage": "TOW", "allowed_positions": "left", "machine_time": "4,5", "machines": "2"}
    for heading, text in typed.items():
        edited.add_column(heading)
        edited.tables["tasks"][1][-1] = edited.as_typed(heading, text)
    edited.add_rates_by_product()
    edited.tables["options"].append(["TOW", "", "", "", edited.as_typed("take_rate_A", "45"), 0.1])
    edited.rename_product("A", "Van")
    edited.remove_product("B")
    line = edited.read().require()
    task = line.tasks[0]
    assert (task.usage, task.allowed_positions) == ("TOW", ("L",))
    assert (task.machine_time, task.machines) == (4.5, 2)
    assert line.options[0].take_rates == {"Van": 0.45}
    assert {order.product for order in line.orders} == {"Van"}


def test_mixes_are_added_and_removed():
    edited = EditedLine.of(paper_example())
    edited.add_mix("Winter")
    edited.add_mix("=Summer")
    edited.tables["products"][1][3] = 9.0
    edited.remove_mix("Winter")
    line = edited.read().require()
    assert [product.mixes for product in line.products] == [{"=Summer": 9}, {"=Summer": 40}]


def test_a_tool_that_is_typed_gets_a_row_for_its_price():
    edited = EditedLine.of(paper_example())
    edited.tables["tasks"][1][edited.tables["tasks"][0].index("tools")] = "Press; Oven"
    edited.list_tools(edited.read().require())
    edited.tables["tools"][2][1] = "12,5"
    assert edited.read().require().tool_costs == {"Press": 12.5}


def test_the_listed_order_becomes_the_precedence():
    edited = EditedLine.of(stored_line())
    edited.keep_order()
    assert [t.predecessors for t in edited.read().require().tasks] == [(), ("OP 10",), ("Total",)]


def test_faults_are_placed_by_the_rows_of_the_grid():
    edited = EditedLine.of(paper_example())
    edited.tables["tasks"][2][3] = "slow"
    [issue] = edited.read().issues
    assert (issue.file, issue.row, issue.column) == ("Tasks", 2, "time_A")


def test_the_cost_table_follows_the_tasks():
    edited = EditedLine.of(paper_example())
    del edited.tables["tasks"][-1]
    assert len(edited.read().require().tasks) == 9
    edited.resize_costs(6)
    assert edited.read().require().tasks[0].costs_by_station == (2, 1, 2, 2, 1, 0)
    edited.resize_costs(0)
    assert edited.read().require().tasks[0].costs_by_station == ()


@pytest.mark.parametrize("save", [as_workbook, as_zip])
def test_the_templates_load_without_a_remark(save):
    found = reading(File("template", save(template_tables())))
    assert found.require().shares == {"Standard": 0.75, "Deluxe": 0.25}
    assert not found.understanding.notes + found.understanding.left_out
