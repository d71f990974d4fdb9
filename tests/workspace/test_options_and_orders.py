"""Editing a line that has options, orders, limits and sides."""

from dataclasses import replace

import pytest

from mmal_core import InputError
from mmal_core.io.editing import EditedLine
from mmal_core.workspace import actions, storing, uploads
from mmal_core.workspace.value import BLANK
from tests.io.files import csv
from tests.workspace.files import ORDERS, loaded, revised, trim_line, typed

NEXT_WEEK = csv("order,product,options\nW1,Van,TOW\nW2,Car,TOW NAV", "week 2.csv")


def edited(workspace, change, *given):
    editor = workspace.editor()
    change(editor, *given)
    after = actions.edit(workspace, editor)
    assert not after.draft, after.draft.fault
    return after


def order_ids(workspace):
    return [order.id for order in workspace.line.orders]


def units_with(workspace, code):
    return sum(order.quantity for order in workspace.line.orders if code in order.options)


def with_rate(workspace, rate):
    headings, tow, nav = workspace.editor().tables["options"]
    grid = [headings, [*tow[:2], rate, *tow[3:]], nav]
    return edited(workspace, EditedLine.set_table, "options", grid)


def test_new_orders_outlast_a_revision_unless_it_has_changed_its_own():
    workspace = uploads.take_files(loaded(trim_line()), [NEXT_WEEK])
    assert order_ids(workspace) == ["W1", "W2"]
    assert workspace.source.news == ("Orders: 4 units → 2 units.",)
    after = revised(workspace, trim_line(first_time=13))
    assert order_ids(after) == ["W1", "W2"] and "Kept: 1 edit of yours." in after.source.news
    after = revised(workspace, trim_line(orders=ORDERS[:3]))
    assert order_ids(after) == ["V1", "V2", "V3"] and "the orders" in after.source.news[0]


def test_a_table_of_demand_is_not_taken_for_new_orders():
    first = loaded(trim_line())
    after = uploads.take_files(first, [csv("product,demand\nCar,3\nVan,1", "products.csv")])
    assert after.line.orders == first.line.orders


@pytest.mark.parametrize("text", ["020", '"020"', "2"])
def test_a_station_named_020_is_typed_by_its_name_or_its_position(text):
    workspace = loaded(trim_line(), line={"positions": "L;R"})
    assert typed(workspace, "1", "current_station", text).line.tasks[0].current_stations == (2,)


def test_faulty_orders_are_refused_with_their_row():
    with pytest.raises(InputError, match=r"row 3.*'Bus'"):
        uploads.take_orders(loaded(trim_line()), csv("product,options\nCar,TOW\nBus,NAV"))


def test_a_take_rate_redraws_drawn_orders_and_leaves_given_ones():
    given = loaded(trim_line())
    assert with_rate(given, "45%").line.orders == given.line.orders
    drawn = edited(given, EditedLine.draw_orders, given.line.demand)
    assert drawn.line.shares == given.line.shares
    assert [units_with(w, "TOW") for w in (drawn, with_rate(drawn, "45%"))] == [200, 450]
    drawn_otherwise = actions.workspace_of(replace(given.line, orders_are_drawn=True))
    assert units_with(with_rate(drawn_otherwise, "45%"), "TOW") == 450


def test_a_renamed_or_removed_product_carries_into_orders_and_take_rates():
    workspace = edited(loaded(trim_line()), EditedLine.add_rates_by_product)
    workspace = typed(workspace, "TOW", "take_rate_Van", "60%", table="options")
    line = edited(workspace, EditedLine.rename_product, "Van", "Bus").line
    assert (line.options[0].take_rates, line.demand) == ({"Bus": 0.6}, {"Car": 3, "Bus": 1})
    removed = edited(workspace, EditedLine.remove_product, "Van")
    assert (removed.line.options[0].take_rates, order_ids(removed)) == ({}, ["V1", "V2", "V4"])
    after = revised(removed, trim_line(orders=[*ORDERS[1:], ["V5", "Car", "TOW"]]))
    assert order_ids(after) == ["V2", "V4", "V5"] and not after.draft


def test_a_plain_line_gains_usage_options_and_a_limit():
    workspace = edited(loaded(), EditedLine.add_column, "usage")
    workspace = edited(workspace, EditedLine.add_table, "limits")
    assert workspace.line == loaded().line
    workspace = typed(workspace, "4", "usage", "TOW")
    assert workspace.draft
    tables = workspace.editor().tables
    options = [*tables["options"], ["TOW", "", "25%", ""]]
    workspace = edited(workspace, EditedLine.set_table, "options", options)
    assert units_with(workspace, "TOW") == 250
    for name in ("Rack", "Shelf"):
        limits = [*tables["limits"], [name, "900", ""]]
        workspace = edited(workspace, EditedLine.set_table, "limits", limits)
        if name == "Rack":
            workspace = typed(workspace, "1", "amount_Rack", "400")
        assert workspace.line.tasks[0].amounts == {name: 400}


def test_what_a_file_left_open_outlasts_the_file(monkeypatch):
    work = uploads.take_files(BLANK, [trim_line()])
    (point, *_) = work.points_to_check
    assert point.startswith("trim.xlsx")
    assert storing.from_bytes(storing.to_bytes(work)).points_to_check == work.points_to_check
    sent = storing.from_bytes(storing.to_bytes(storing.for_link(work, ())))
    monkeypatch.setattr(storing, "MOST_UPLOAD_BYTES", 10)
    large = storing.from_bytes(storing.to_bytes(work))
    for opened in (sent, large):
        assert (opened.doubts, opened.points_to_check) == ((), work.points_to_check)
        assert not uploads.without_doubts(opened).points_to_check
