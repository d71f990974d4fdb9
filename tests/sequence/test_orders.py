"""Launching the orders themselves, on lines with and without positions."""

import io
from collections import Counter
from dataclasses import replace
from itertools import permutations
from random import Random

import pytest
from openpyxl import load_workbook

from mmal_core import InputError, Instance, Layout, Line, Product, Settings, Task, sequence
from mmal_core.analysis.launch import launch_of, lineup_in
from mmal_core.charts.launch import lateness, relief_by_station, sequence_strips
from mmal_core.export.launch import launch_csv, launch_workbook
from mmal_core.findings.launch import launch_list, remarks, spacing_note, spacing_sentences
from mmal_core.io.sequences import read_order
from mmal_core.io.sheets import File
from mmal_core.model.layout import Place
from mmal_core.model.parts import Option, Order
from mmal_core.model.sequence.units import items_of, planned_units
from tests.sequence.lines import given_layout, option_line

BRIEF = Settings(work_limit=0.1)
SUNROOFS = [Order("A", ("SUN", "RED"), id=f"S{n}") for n in range(4)]
PLAIN = [Order("A", id=f"P{n}") for n in range(8)]


def sunroof_line(orders=(*SUNROOFS, *PLAIN), **named):
    """A sunroof takes 14 of a takt of 10, and two plain units make up for it. Red is harmless."""
    return option_line([(8, {"SUN": 6}), (8, {"RED": 1})], orders, **named)


def launched(design, found=()):
    return launch_of(design, planned_units(design.instance), found)


def test_each_order_is_launched_as_often_as_it_is_ordered():
    design = sunroof_line([Order("A", ("SUN",), 2), Order("A", quantity=4)])
    result = sequence(design, BRIEF)
    assert (result.status, result.overload, result.sequence) == ("optimal", 0, ("A",) * 6)
    assert result.order_rows == (1, 2, 2, 1, 2, 2)
    assert lineup_in(result)[:2] == ("row 1", "row 2")


@pytest.mark.parametrize("seed", range(12))
def test_a_short_order_list_is_proved_and_equals_enumeration(seed):
    random = Random(seed)
    stations = [(7, {code: random.randint(1, 4) for code in random.sample("XYZ", 2)})]
    stations += [(8, {random.choice("XYZ"): random.randint(3, 7)}) for _ in range(2)]
    orders = [Order("A", tuple(random.sample("XYZ", random.randint(0, 2)))) for _ in range(6)]

    def overload(lineup):
        total = 0
        for base, extras in stations:
            start = 0
            for place, order in enumerate(lineup, 1):
                end = start + base + sum(extras.get(code, 0) for code in order.options)
                limit = 10 if place == len(lineup) else 15
                total, start = total + max(end - limit, 0), max(min(end, limit) - 10, 0)
        return total

    result = sequence(option_line(stations, orders), Settings(work_limit=5))
    assert result.status == "optimal"
    assert result.overload == overload([orders[row - 1] for row in result.order_rows])
    assert result.overload == min(map(overload, permutations(orders)))


def test_a_workplace_is_late_by_its_finish_which_includes_waiting():
    tasks = [Task("roof", {"A": 6}, usage="SUN"), Task("trim", {"A": 8}, predecessors=("roof",))]
    line = Line(cycle_time=10, peak_percent=150, positions="L;R")
    instance = Instance(tasks, [Product("A")], line, orders=[*SUNROOFS[:2], *PLAIN[:4]])
    layout = Layout(
        {"A": {"roof": 1, "trim": 1}},
        positions={"A": {"roof": "L", "trim": "R"}},
        order={1: ("roof", "trim")},
    )
    design = given_layout(instance, layout)
    launch = launched(design, lineup_in(sequence(design, BRIEF)))
    assert launch.sequences["listed"].by_place == {Place(1, "L"): 0, Place(1, "R"): 3}
    assert (launch.sequences["listed"].by_station, launch.best.total) == ({1: 3}, 0)
    assert spacing_sentences(launch) == ["At most 1 in 3 with SUN, for Station 1R."]
    assert relief_by_station(launch).layout.xaxis.ticktext == ("1R",)


@pytest.mark.parametrize(
    ("scale", "total", "expected", "said"),
    [
        (1, None, [1, 3], None),
        (1, 8, [2, 6], "has only 4 units, so orders are repeated"),
        (10, 8, [2, 6], "has 40 units. These 8 are taken evenly"),
        (1000, None, [500, 1500], "has 4,000 units, and a sequence holds 2,000"),
    ],
)
def test_another_number_of_units_keeps_the_mix_and_is_pointed_out(scale, total, expected, said):
    design = sunroof_line([Order("A", ("SUN",), scale), Order("A", quantity=3 * scale)])
    units = planned_units(design.instance, total)
    assert list(units.values()) == expected
    found = remarks(launch_of(design, units))
    assert said in found[0] if said else not found


def test_some_of_the_single_orders_come_from_the_whole_list():
    units = planned_units(sunroof_line().instance, 6)
    assert Counter(name[0] for name, count in units.items() if count) == {"S": 2, "P": 4}


def test_level_order_and_the_order_found_spread_rare_builds_over_the_whole_day():
    rare = [Order("A", ("SUN", f"X{n}")) for n in range(20)]
    extras = {f"X{n}": n / 100 + 0.01 for n in range(20)}
    design = option_line([(8, {"SUN": 6, **extras})], [*rare, Order("A", quantity=80)])
    launch = launched(design, lineup_in(sequence(design, BRIEF)))
    for kind in ("level", "found"):
        order = launch.sequences[kind].order
        quarters = Counter(place // 25 for place, name in enumerate(order) if name != "row 21")
        assert all(4 <= quarters[quarter] <= 6 for quarter in range(4))


def test_drawn_orders_are_called_so_and_their_list_is_no_baseline():
    launch = launched(sunroof_line((), options=[Option("SUN", 0.2), Option("RED", 0.5)]))
    assert (len(launch.best.order), list(launch.sequences)) == (1000, ["level", "batches"])
    assert "drawn from the take rates" in remarks(launch)[0]


def test_orders_that_share_an_id_are_told_apart_by_their_rows():
    line = sunroof_line([SUNROOFS[0], replace(PLAIN[0], id="S0"), Order("A")]).instance
    assert list(items_of(line)) == ["S0 (row 1)", "S0 (row 2)", "row 3"]


def test_a_spacing_rule_needs_an_option_that_matters_and_an_order_that_keeps_it():
    design = sunroof_line(options=[Option("SUN", name="Sunroof"), Option("RED")])
    launch = launched(design, lineup_in(sequence(design, BRIEF)))
    assert spacing_sentences(launch) == ["At most 1 in 3 with Sunroof (SUN), for Station 1."]
    bunched = replace(launch, sequences={"listed": launch.sequences["listed"]})
    assert not spacing_sentences(bunched)
    assert "keeps no simple rule for Sunroof (SUN)" in spacing_note(bunched)


def test_a_spacing_rule_that_is_not_enough_says_so_and_allows_no_run_past_the_peak():
    def rules_for(pattern):
        taken = {"S": iter(SUNROOFS), "-": iter(PLAIN)}
        orders = [next(taken[mark]) for mark in pattern]
        launch = launched(sunroof_line(orders))
        return spacing_sentences(replace(launch, sequences={"listed": launch.sequences["listed"]}))

    assert rules_for("S-S-S-S-----") == [
        "At most 1 in 2 with SUN, for Station 1. It needs 1 in 3 to catch up fully."
    ]
    assert rules_for("SSS-------S-") == []


def test_charts_mark_the_options_that_matter_and_have_no_legend_of_variants():
    launch = launched(sunroof_line())
    strips = sequence_strips(launch)
    assert [trace.name for trace in strips.data if trace.showlegend] == ["A (12)"]
    assert strips.layout.yaxis.ticktext[len(launch.sequences) :] == ("SUN",)
    marks = lateness(launch, "listed", Place(1)).data[-1]
    assert (marks.name, marks.x) == ("SUN", (1, 2, 3, 4))


@pytest.mark.parametrize("ids", [["1.10", "007", "=A1"], ["3", "1", "2"], ["", "", ""]])
def test_the_launch_list_keeps_ids_as_written_and_reads_back(ids):
    orders = [SUNROOFS[0], *PLAIN[:2]]
    launch = launched(sunroof_line([replace(o, id=id) for o, id in zip(orders, ids, strict=True)]))
    first = ids[0] or "row 1"
    assert launch_list(launch).rows[0] == [1, first, "A", "RED; SUN", None, None]
    workbook = launch_workbook(launch)
    assert load_workbook(io.BytesIO(workbook))["Launch list"]["B2"].value == first
    for file in (File("list.xlsx", workbook), File("list.csv", launch_csv(launch))):
        assert read_order(file, launch.units, are_orders=True) == launch.best.order


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("VIN\nS0\nS9", "row 3: 'S9' is not an order of this line. Its orders are S0, S1"),
        ("S0, S0", "2 units of S0, and the plan 1(.|\n)*differ too(.|\n)*load those as the order"),
    ],
)
def test_a_fault_in_a_list_of_order_ids_is_named(text, said):
    with pytest.raises(InputError, match=said):
        read_order(File("own.csv", text.encode()), launched(sunroof_line()).units, are_orders=True)
