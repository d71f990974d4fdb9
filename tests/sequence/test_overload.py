"""The units to launch, the usual orders, and the evaluator."""

from collections import Counter

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from mmal_core import InputError
from mmal_core.model.sequence.overload import Paces
from mmal_core.model.sequence.units import batch_order, level_order, planned_units
from tests.sequence.lines import fixed_line, fixed_lines, overload_by_definition


def overload(design, order):
    return Paces(design.instance, design.layout).evaluate(order)


@pytest.mark.parametrize(
    ("order", "expected"),
    [("ABAB", 0), ("AABB", 3), ("BABA", 4), ("BBAA", 8)],
)
def test_light_units_let_the_operator_catch_up_and_the_last_has_no_leeway(order, expected):
    assert overload(fixed_line([[14, 6]], [2, 2]), order).total == expected


def test_two_operators_take_every_second_unit():
    design = fixed_line([[28, 12], [9, 9]], [2, 2])
    assert overload(design, "AABB").by_station == {1: 0, 2: 0}
    assert overload(design, "ABAB").by_station == {1: 16, 2: 0}


def test_decimal_times_are_exact():
    design = fixed_line([[0.4, 0.2]], [1, 1], cycle_time=0.3)
    assert overload(design, "AB").total == 0
    assert overload(design, "BA").total == 0.1


@settings(phases=[Phase.generate], derandomize=True, deadline=None, max_examples=60)
@given(fixed_lines(most_units=20), st.randoms(use_true_random=True))
def test_it_agrees_with_the_definition(design, rng):
    order = list(batch_order(planned_units(design.instance)))
    rng.shuffle(order)
    assert overload(design, order).total == float(overload_by_definition(design, order))


@pytest.mark.parametrize(
    ("demand", "total", "expected"),
    [
        ([3, 0, 4], None, [3, 0, 4]),
        ([1500, 500], None, [1500, 500]),
        ([1500, 501], None, [75, 25]),
        ([0.335, 0.335, 0.33], None, [34, 33, 33]),
        ([0.58, 0.42], 7, [4, 3]),
        ([3, 4], 14, [6, 8]),
    ],
)
def test_units_are_the_plans_or_shared_by_largest_remainders(demand, total, expected):
    line = fixed_line([[9] * len(demand)], demand).instance
    assert list(planned_units(line, total).values()) == expected


@pytest.mark.parametrize("total", [0, -1, 2001])
def test_too_many_or_too_few_units_are_refused(total):
    with pytest.raises(InputError, match="1 to 2,000 units"):
        planned_units(fixed_line([[9]], [1]).instance, total)


def test_level_order_spreads_each_product():
    assert "".join(level_order({"A": 4, "B": 2, "C": 0})) == "ABAABA"
    units = {"A": 63, "B": 51, "C": 27, "D": 9}
    assert Counter(level_order(units)) == units
    assert Counter(level_order(units)[:50]) == {"A": 21, "B": 17, "C": 9, "D": 3}
