import random
from collections import Counter
from dataclasses import replace

import pytest

from mmal_core import evaluate
from mmal_core.analysis.respacing import respaced
from mmal_core.analysis.spacing import find_drivers, spacing_rules
from mmal_core.model.parts import Order
from mmal_core.model.sequence.overload import Paces
from mmal_core.model.today import todays_layout
from tests.analysis.option_lines import vans


def before_and_after(line, lineup):
    evaluation = evaluate(line, todays_layout(line))
    paces = Paces(line, evaluation.layout)
    drivers = find_drivers(evaluation, paces, lineup)
    swapped = respaced(paces, drivers, lineup)
    rules = [(rule.most, rule.among) for rule in spacing_rules(drivers, paces.items, swapped)]
    return paces.evaluate(lineup), paces.evaluate(swapped), rules


def test_a_harmless_bunch_is_spread_out_to_the_rule_that_the_station_needs():
    lineup = tuple(f"V{n}" for n in (0, 1, 3, 4, 5, 2, 6, 7, 8, 9))
    line = vans(tow_bars=3, peak_percent=160, cycle_time=11)
    before, after, rules = before_and_after(line, lineup)
    assert (before.total, after.total, rules) == (0, 0, [(1, 2)])


@pytest.mark.parametrize("seed", range(10))
def test_the_units_stay_and_the_rule_comes_about_without_more_overload(seed):
    rng, operators = random.Random(seed), 1 + seed % 2
    orders = [Order("Van", ["TOW"], 8, id="tow"), Order("Van", [], 32, id="plain")]
    line = replace(vans(cycle_time=10 / operators, max_operators=operators), orders=orders)
    lineup = tuple(rng.sample(["tow"] * 8 + ["plain"] * 32, 40))
    before, after, rules = before_and_after(line, lineup)
    assert Counter(after.order) == Counter(lineup)
    assert after.steps <= before.steps
    assert operators > 1 or rules == [(1, 3)]
