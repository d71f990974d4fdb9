import random
from dataclasses import replace

import pytest

from mmal_core import InputError, Product
from mmal_core.analysis.take_rates import take_rates, units_with, with_take_rate
from mmal_core.model.parts import Option, Order
from tests.analysis.option_lines import vans

GROUP = [Option("TOW", 0.2, group="rear"), Option("STEP", 0.3, group="rear")]


def with_orders(*orders):
    return replace(vans(), orders=orders, options=GROUP)


@pytest.mark.parametrize("seed", range(30))
def test_the_rate_is_met_by_changing_no_more_orders_than_needed(seed):
    rng = random.Random(seed)
    orders = [Order("Van", rng.choice([[], ["TOW"], ["STEP"]]), id=f"V{n}") for n in range(20)]
    line, wanted = with_orders(*orders), rng.randint(0, 20)
    changed = with_take_rate(line, "TOW", wanted / 20)
    before, after = units_with(line.orders), units_with(changed.orders)
    assert after["TOW"] == wanted
    assert [order.id.removesuffix("TOW").rstrip("+-") for order in changed.orders] == [
        order.id for order in orders
    ]
    assert len(set(changed.orders) - set(orders)) == abs(wanted - before["TOW"])
    assert after["STEP"] == min(before["STEP"], 20 - wanted)
    assert changed == with_take_rate(line, "TOW", wanted / 20)


def test_where_every_unit_has_an_option_of_the_group_none_is_left_without():
    line = with_orders(Order("Van", ["TOW"], 6, id="A"), Order("Van", ["STEP"], 4, id="B"))
    changed = with_take_rate(line, "TOW", 0.1)
    assert [(o.id, o.options, o.quantity) for o in changed.orders] == [
        ("A", ("TOW",), 1),
        ("A-TOW", ("STEP",), 5),
        ("B", ("STEP",), 4),
    ]
    assert [option.take_rate for option in changed.options] == [0.1, 0.9]


def test_a_product_that_nobody_orders_with_the_option_gets_it_last():
    line = vans()
    tasks = [replace(task, times={**task.times, "Car": 1}) for task in line.tasks]
    orders = [*line.orders, Order("Car", quantity=10)]
    line = replace(line, tasks=tasks, products=[Product("Van"), Product("Car")], orders=orders)
    changed = with_take_rate(line, "TOW", 0.5)
    assert {order.product for order in changed.orders if order.options} == {"Van"}


def test_drawn_orders_keep_the_other_rates_and_stay_drawn():
    line = replace(vans(), orders=(), options=[Option("TOW", 0.2), Option("NAV", 0.5)])
    changed = with_take_rate(line, "TOW", 0.45)
    assert take_rates(changed) == {"TOW": 0.45}
    assert (changed.orders_are_drawn, len(changed.orders)) == (True, 4)
    both = next(order for order in changed.orders if len(order.options) == 2)
    assert units_with(changed.orders)["NAV"] == 500
    assert both.quantity == pytest.approx(225, abs=25)


def test_no_rate_passes_all_the_units():
    with pytest.raises(InputError, match="0% to 100%"):
        with_take_rate(vans(), "TOW", 1.2)
