from collections import Counter

import pytest

from mmal_core import InputError, evaluate
from mmal_core.charts.loads import load_profiles
from mmal_core.charts.yamazumi import yamazumi
from tests.lines import paper_example
from tests.results import TABLE_1, TABLE_4, crossed_line

EXAMPLE = paper_example()


def stack_heights(figure):
    """Each station's height. The blocks must sit on each other, with no gap or overlap."""
    bars = [trace for trace in figure.data if trace.type == "bar"]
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
    assert [trace.text for trace in yamazumi(line, layout).data] == [None] * 3
    part = yamazumi(line, layout, "A", stations=[21, 22])
    assert sorted(text for trace in part.data for text in trace.text) == [
        "T40",
        "T41",
        "T42",
        "T43",
    ]


def test_load_profiles_give_the_loads_and_their_range():
    figure = load_profiles({"a": evaluate(EXAMPLE, TABLE_1), "b": evaluate(EXAMPLE, TABLE_4)})
    assert [bar.y for bar in figure.data] == [(6.8, 8.6, 7.6, 7.2, 4.8), (6.8, 6.6, 7.2, 7.2, 7.2)]
    bands = [(shape.y0, shape.y1) for shape in figure.layout.shapes if shape.type == "rect"]
    assert bands == [(4.8, 8.6), (6.6, 7.2)]
