"""Each line parameter has one home, and a feature that nothing knows is not ignored."""

from dataclasses import dataclass, fields, replace

import pytest

from mmal_core import InputError, Instance, Layout, Line, Product, Result, Rule, Task, evaluate
from mmal_core.analysis.rebalancing.by_hand import Locks
from mmal_core.analysis.rebalancing.today import carried_over
from mmal_core.analysis.reconciling import Reconciler
from mmal_core.experiments.plan import Case
from mmal_core.model.parameters import PARAMETERS
from mmal_core.resources import ROOT

LINE = Instance(
    [Task("a", {"A": 4, "B": 2}), Task("b", {"A": 3}, ["a"])],
    [Product("A", 3), Product("B")],
    Line(cycle_time=7),
)
LAYOUT = Layout({"A": {"a": 1, "b": 1}, "B": {"a": 1}})


@dataclass(frozen=True)
class NoisyTask(Task):
    noise: float = 0.0


@dataclass(frozen=True)
class LaterLayout(Layout):
    extra: str = ""


def noisy(level):
    return replace(LINE, tasks=(NoisyTask("a", {"A": 4, "B": 2}, noise=level), LINE.tasks[1]))


def test_stored_names_and_defaults_never_change():
    released = {
        "cycle_time": None,
        "max_stations": None,
        "max_tasks_per_station": None,
        "station_cost": None,
        "beta": None,
        "move_cost": 0,
        "max_operators": 1,
        "peak_percent": 100,
        "max_tools_per_station": None,
        "assumed_equipment_percent": 0,
        "assumed_move_percent": 0,
    }
    assert {name: PARAMETERS[name].default for name in released} == released
    assert all(each.since > 2 for name, each in PARAMETERS.items() if name not in released)
    assert list(PARAMETERS) == [each.name for each in fields(Line)]


@pytest.mark.parametrize("name", PARAMETERS)
def test_a_value_out_of_range_is_refused_by_name(name):
    for value in (PARAMETERS[name].least - 1, PARAMETERS[name].most + 1):
        with pytest.raises(InputError) as refusal:
            LINE.with_line(**{name: value})
        assert [issue.field for issue in refusal.value.issues] == [name]


@pytest.mark.parametrize("name", PARAMETERS)
def test_the_manual_describes_each_parameter_as_it_is_declared(name):
    each = PARAMETERS[name]
    row = f"| `{name}` | {each.symbol} | {each.help} | {each.unset} |".replace("|  |", "| |")
    assert row in (ROOT / "docs/reference.md").read_text("utf-8"), f"Add this row:\n{row}"


def test_a_line_names_the_features_that_bear_on_it():
    assert LINE.features == {"cycle_time", "predecessors", "demand"}
    assert "max_operators" not in LINE.with_line(max_operators=2).features
    assert "max_operators" in LINE.with_line(max_operators=2, cycle_time=3).features
    assert "apart" in replace(LINE, rules=[Rule("apart", "a", "b")]).features


def test_a_new_field_is_a_feature_without_being_listed():
    assert "noise" in noisy(3).features
    assert Case("", noisy(0)).fingerprint == Case("", LINE).fingerprint
    assert len({Case("", noisy(level)).fingerprint for level in (0, 3, 4)}) == 3


def test_a_bound_does_not_pass_to_a_line_that_differs_in_a_new_field():
    def unsolved(line, bound):
        return Result(
            instance=line, strategy="parallel", solver="auto", status="unknown", lower_bound=bound
        )

    reconciler = Reconciler()
    for result in (unsolved(noisy(3), 50), unsolved(noisy(4), None), unsolved(noisy(3), None)):
        reconciler.add(result)
    assert [result.lower_bound for result in reconciler.results] == [50, None, 50]


def test_a_new_field_of_a_layout_survives_every_change():
    layout = LaterLayout(LAYOUT.assignment, "kept")
    locks = Locks(LINE, layout, {"a"})
    changed = layout.moved("b", 2), carried_over(LINE, layout), locks.outward(locks.inward(layout))
    assert [each.extra for each in changed] == ["kept"] * 3


def test_a_workplace_is_a_schedule():
    (here,) = evaluate(LINE, LAYOUT).workplaces

    def timed(shares):
        return [(step.task.id, step.start, step.end) for step in here.steps(shares)]

    assert timed({"A": 1}) == [("a", 0, 4), ("b", 4, 7)]
    assert timed({"B": 1}) == [("a", 0, 2), ("b", 2, 2)]
    assert timed(None) == [("a", 0, 3.5), ("b", 3.5, 5.75)]
    assert here.load == 5.75
