from collections import Counter
from dataclasses import replace

import pytest

from mmal_core import InputError, Product, evaluate
from mmal_core.charts.gantt import gantt, gantt_sentence
from mmal_core.charts.loads import load_profiles
from mmal_core.charts.units import Units
from mmal_core.charts.yamazumi import yamazumi
from mmal_core.model.today import todays_layout
from tests.analysis.sided import SIDED
from tests.export.benches import BENCH_LAYOUT, BENCHES
from tests.lines import paper_example
from tests.results import TABLE_1, TABLE_4, crossed_line

EXAMPLE = paper_example()


def stack_heights(figure):
    """Each station's height. The blocks must sit on each other, with no gap or overlap."""
    bars = [trace for trace in figure.data if trace.name in ("Task", "Duplicated task")]
    heights = Counter()
    for station, base, time in sorted(b for t in bars for b in zip(t.x, t.base, t.y, strict=True)):
        assert base == pytest.approx(heights[station])
        heights[station] += time
    return list(heights.values())


@pytest.mark.parametrize(
    ("product", "heights"),
    [(None, [6.8, 6.6, 7.2, 7.2, 7.2]), ("A", [6, 7, 6, 6, 8]), ("B", [8, 6, 9, 9, 6])],
)
def test_tasks_stack_up_to_each_stations_time(product, heights):
    figure = yamazumi(EXAMPLE, TABLE_4, product)
    assert stack_heights(figure) == pytest.approx(heights)
    assert figure.layout.shapes[0].y0 == 9


def test_duplicated_tasks_stand_out():
    (duplicated,) = yamazumi(EXAMPLE, TABLE_4).select_traces({"name": "Duplicated task"})
    assert (duplicated.x, duplicated.text) == ((3, 5), ("8", "8"))


def test_an_overloaded_station_shows_by_how_much():
    figure = yamazumi(EXAMPLE, TABLE_4.moved("3", 1))
    assert (figure.layout.annotations[0].x, figure.layout.annotations[0].text) == (1, "<b>+2</b>")


def test_an_unknown_product_is_refused():
    with pytest.raises(InputError, match="Use A and B"):
        yamazumi(EXAMPLE, TABLE_4, "C")


def test_a_large_line_is_drawn_without_labels_and_a_part_of_it_with_them():
    line, _, layout = crossed_line([f"T{n}" for n in range(1000)])
    assert {trace.text for trace in yamazumi(line, layout).data} == {None}
    *blocks, _ = yamazumi(line, layout, "A", stations=[21, 22]).data
    assert sorted(text for trace in blocks for text in trace.text) == ["T40", "T41", "T42", "T43"]


def traces(figure, name):
    return list(figure.select_traces({"name": name}))


def test_times_are_for_each_operator_under_the_cycle_time_and_the_peak():
    figure = yamazumi(BENCHES, BENCH_LAYOUT)
    assert stack_heights(figure) == pytest.approx([9.25, 8.5, 3])
    assert traces(figure, "Total")[0].text == ("<b>9.25</b>", "<b>8.5</b>", "<b>3</b>")
    assert traces(figure, "Operators")[0].text == ("1", "<b>2</b>", "1")
    assert traces(figure, "Slowest product")[0].y == (13, 10, 3)
    assert [(line.name, line.y0) for line in figure.layout.shapes] == [
        ("Takt 10 s", 10),
        ("Peak 13 s", 13),
    ]
    assert not figure.layout.annotations


def test_each_station_has_its_name_and_its_tools():
    figure = yamazumi(BENCHES, BENCH_LAYOUT)
    assert figure.layout.xaxis.ticktext == ("Bench A", "Bench B", "New 1")
    tools = zip(figure.layout.yaxis2.ticktext[1:], traces(figure, "Tools"), strict=True)
    assert {tool: dots.x for tool, dots in tools} == {"Press": (1, 2), "Oven": (2,)}
    profile = load_profiles({"a": evaluate(BENCHES, BENCH_LAYOUT)}, "s", BENCHES.station_name)
    assert profile.layout.xaxis.ticktext == figure.layout.xaxis.ticktext


def test_a_chosen_mix_has_its_own_loads_and_is_named_in_the_title():
    figure = yamazumi(BENCHES, BENCH_LAYOUT, mix="Winter")
    assert stack_heights(figure) == pytest.approx([10, 8.8, 3])
    assert figure.layout.title.text == "<b>Benches</b> · mix Winter"
    with pytest.raises(InputError, match="or use Winter"):
        yamazumi(BENCHES, BENCH_LAYOUT, mix="Spring")


def test_a_mix_that_passes_the_cycle_time_is_marked_though_each_product_fits_the_peak():
    products = [Product("Small", 3, mixes={"Winter": 1}), Product("Large", 1, mixes={"Winter": 1})]
    line = replace(BENCHES, products=products)
    assert not yamazumi(line, BENCH_LAYOUT).layout.annotations
    (mark,) = yamazumi(line, BENCH_LAYOUT, mix="Winter").layout.annotations
    assert (mark.x, mark.text) == (1, "<b>+0.5</b>")


def test_load_profiles_give_the_loads_and_their_range():
    figure = load_profiles({"a": evaluate(EXAMPLE, TABLE_1), "b": evaluate(EXAMPLE, TABLE_4)})
    assert [bar.y for bar in figure.data] == [(6.8, 8.6, 7.6, 7.2, 4.8), (6.8, 6.6, 7.2, 7.2, 7.2)]
    bands = [(shape.y0, shape.y1) for shape in figure.layout.shapes if shape.type == "rect"]
    assert bands == [(4.8, 8.6), (6.6, 7.2)]


SIDED_TODAY = todays_layout(SIDED)


def spans(trace):
    """Where each block of an upright trace starts, and how long it is."""
    return list(zip(trace.base, trace.y, strict=True))


def test_each_position_has_its_own_bar_with_its_waiting_and_its_value_classes():
    figure = yamazumi(SIDED, SIDED_TODAY)
    axis = figure.layout.xaxis
    assert axis.ticktext == ("010L", "010R", "020L", "020R")
    (waiting,) = traces(figure, "Waiting")
    assert (waiting.x, spans(waiting)) == ((axis.tickvals[1],), [(5, 15)])
    blocks, totals = traces(figure, "Value-adding")
    assert spans(blocks) == [(0, 20), (20, 15), (0, 6)]
    assert totals.text == ("20", "15", "", "6")
    assert traces(figure, "Rack ≤ 700")[0].text == ("500", "300", "0", "0")


def test_the_mean_has_a_range_up_to_the_heaviest_order_and_one_order_has_none():
    (heaviest,) = traces(yamazumi(SIDED, SIDED_TODAY), "Heaviest order")
    assert (heaviest.y, heaviest.error_y.arrayminus) == ((30, 35, 12, 24), (0, 0, 0, 18))
    assert heaviest.hovertext[3] == "Van (order V2): 24 s"
    figure = yamazumi(SIDED, SIDED_TODAY, order="V2")
    assert traces(figure, "Total")[0].text[3] == "<b>24</b>"
    assert figure.layout.title.text.endswith("order V2 (Van with TOW)")
    assert not traces(figure, "Heaviest order")
    with pytest.raises(InputError, match="or use V1 or V2"):
        yamazumi(SIDED, SIDED_TODAY, order="V3")


def test_only_the_position_that_overruns_is_marked():
    figure = yamazumi(SIDED.with_line(cycle_time=32), SIDED_TODAY)
    (mark,) = figure.layout.annotations
    assert (mark.x, mark.text) == (figure.layout.xaxis.tickvals[1], "<b>+3</b>")


def test_the_gantt_chart_points_from_the_awaited_task_to_the_one_that_waits():
    evaluation = evaluate(SIDED, SIDED_TODAY)
    figure = gantt(evaluation, 1)
    assert figure.layout.yaxis.ticktext == ("010L", "010R")
    (waiting,) = traces(figure, "Waiting")
    assert (waiting.y, waiting.base, waiting.x) == ((1,), (5,), (15,))
    (arrow,) = (each for each in figure.layout.annotations if each.arrowhead)
    assert (arrow.ax, round(arrow.ay), arrow.x, round(arrow.y)) == (20, 0, 20, 1)
    assert gantt_sentence(evaluation, 1, Units()) == (
        "On average, 010R finishes at 35 s, and the takt is 40 s. The longest wait is 15 s, at "
        "010R: task axle must follow frame."
    )
    assert Units.slowest_at(evaluation, 2) == Units(order="V2")
    assert traces(gantt(evaluation, 2, Units(order="V2")), "Value-adding")[0].x == (24,)
    with pytest.raises(InputError, match="not in use"):
        gantt(evaluation, 3)
