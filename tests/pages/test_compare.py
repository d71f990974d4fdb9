"""The Compare page: its verdict, its solvers, and a stop or a reload at each step."""

from dataclasses import replace
from threading import Event

import pytest

from mmal_core import Annealing, Rule, Settings, solve
from mmal_core.analysis.infeasibility import diagnose
from mmal_core.analysis.rebalancing.today import as_todays_line
from mmal_core.model.parts import STRATEGIES
from mmal_core.model.today import todays_layout
from mmal_core.workspace import actions, comparing, views
from mmal_core.workspace.storing import without_claims
from tests.analysis.sided import SIDED
from tests.lines import paper_example
from tests.pages.app import PATIENCE, do, finished, labels, opened, press, text, workspace_in
from tests.results import TABLE_1, TABLE_4, heavy_variant_line, in_groups, result_of

pytestmark = pytest.mark.slow

EXAMPLE = paper_example()
QUICK = Settings(work_limit=0.2)
AMPLE = Settings(time_limit=60)
CONFLICTING = replace(EXAMPLE, rules=[Rule("together", "1", "10")])


def proved(line=EXAMPLE, settings=AMPLE):
    layouts = {"non-parallel": TABLE_1, "parallel": TABLE_4}
    results = (result_of(line, *entry, proved=True) for entry in layouts.items())
    return actions.workspace_of(line, settings, *results)


def on_solvers(workspace, *solvers, strategy="parallel"):
    chosen = {"is_open": True, "solvers": solvers, "strategy": strategy}
    return opened("compare", views.keep_view(workspace, "compare", chosen))


def headline(app):
    return app.subheader[0].value.replace("\\", "")


def field(app, label):
    return next(each for each in app.number_input if each.label.startswith(label))


def charts(app):
    return [chart.proto.spec for chart in app.get("plotly_chart")]


def test_the_verdict_comes_with_both_layouts_and_either_goes_on_the_board():
    app = opened("compare", actions.workspace_of(EXAMPLE, AMPLE))
    assert press(app, "Compare").shown.cost == 74
    assert "to save 31 points (29.5%)" in headline(app)
    assert "Non-parallel: 5 stations, 105 points" in charts(app)[0]
    assert "Parallel: 5 stations, 74 points" in charts(app)[1]
    shown = press(app, "Put the non-parallel layout on the board").shown
    assert (shown.strategy, shown.cost, shown.status) == ("non-parallel", 105, "optimal")
    assert press(app, "Undo").shown.cost == 74


def test_a_recipient_is_told_once_and_can_check():
    app = opened("compare", without_claims(proved()))
    assert headline(app).endswith("instead of 105 (as sent).")
    assert text(app).count("sender's word") == 1
    assert press(app, "Check it").comparison.proved
    assert "sender" not in text(app)


def test_duplicates_that_are_not_worth_it_turn_the_board_to_the_simpler_layout():
    app = opened("compare", proved(EXAMPLE.with_line(station_cost=1000)))
    assert "Parallel tasks are not worth it" in headline(app)
    assert press(app, "Compare").shown.strategy == "non-parallel"


def test_todays_line_is_shown_at_todays_takt_until_there_is_a_result():
    workspace = actions.set_takt(actions.workspace_of(as_todays_line(EXAMPLE, TABLE_1)), 12)
    [chart] = charts(opened("compare", workspace))
    assert "Today: 5 stations, 77.8" in chart


def test_one_strategy_alone_gives_no_verdict():
    workspace = actions.workspace_of(EXAMPLE, AMPLE, result_of(EXAMPLE, "parallel", TABLE_4))
    assert "Only the parallel strategy has been searched" in text(opened("compare", workspace))


def test_the_product_that_sizes_the_line_is_named_with_a_peak_to_try():
    line = heavy_variant_line()
    results = (result_of(line, strategy, in_groups(line, 1)) for strategy in STRATEGIES)
    app = opened("compare", actions.workspace_of(line, QUICK, *results))
    assert "Heavy, with 5% of the volume, sizes this line" in text(app)
    assert press(app, "Try a peak of 150%").shown.evaluation.operators == 3
    assert "the sequence of units matters" in text(app)


def test_a_line_without_precedence_gets_a_warning():
    line = heavy_variant_line()
    line = replace(line, tasks=[replace(task, predecessors=()) for task in line.tasks])
    app = opened("compare", actions.workspace_of(line, QUICK))
    press(app, "Compare")
    [warning] = app.warning
    assert "no precedence" in warning.value


def test_the_shortest_takt_gives_units_per_hour_once_the_unit_is_known():
    settings = replace(AMPLE, objective="cycle-time")
    app = opened("compare", actions.workspace_of(EXAMPLE.with_line(max_stations=4), settings))
    press(app, "Compare")
    assert "10% more units in the same time: the takt is 10 instead of 11" in headline(app)
    app.segmented_control(key="compare.time_unit").set_value("min").run()
    assert "0.545 more units per hour (10%)" in headline(app)
    shown = press(app, "Put the non-parallel layout on the board").shown
    assert (shown.instance.cycle_time, shown.evaluation.feasible) == (11, True)


def test_a_weaker_solver_shows_its_own_layout_and_displaces_nothing():
    app = on_solvers(proved(), "sa")
    workspace = press(app, "Run")
    [found] = comparing.race_results(workspace, "parallel")
    assert (workspace.comparison.proved, workspace.shown.cost) == (True, 74)
    assert f"SA found the best parallel layout so far: {found.cost:g} points" in headline(app)
    shown = press(app, "Put this layout on the board").shown
    assert (shown.solver, shown.layout) == ("sa", found.layout)


def test_isa_runs_with_the_schedule_and_the_price_that_are_typed():
    app = on_solvers(actions.workspace_of(EXAMPLE, AMPLE), "isa", strategy="non-parallel")
    for label, value in (("Initial", 50), ("Cooling", 0.8), ("Steps", 9), ("Uneven", 20)):
        field(app, label).set_value(value).run()
    field(app, "Final temperature").set_value(60).run()
    assert "Final temperature is 60" in text(app)
    [found] = comparing.race_results(press(app, "Run"), "non-parallel")
    schedule = Annealing(initial_temperature=50, cooling_rate=0.8, steps_per_temperature=9)
    settings = replace(AMPLE, solver="isa", strategy="non-parallel", annealing=schedule)
    assert found.layout == solve(EXAMPLE.with_line(beta=20), settings).layout
    assert not app.error


def test_a_solver_that_old_settings_name_is_preselected_and_runs_nowhere_else():
    workspace = actions.workspace_of(EXAMPLE, replace(AMPLE, solver="sa"))
    app = opened("compare", workspace)
    assert {result.solver for result in press(app, "Compare").current_results} == {"auto"}
    assert comparing.choices(workspace_in(app)).solvers == ("sa",)


def test_a_solver_that_cannot_take_the_line_says_why_until_the_line_changes():
    app = on_solvers(actions.workspace_of(EXAMPLE.with_line(peak_percent=120), QUICK), "auto", "sa")
    press(app, "Race")
    assert "SA did not run" in text(app)
    assert "peak_percent" not in text(app)
    field(app, "Uneven").set_value(3).run()
    assert "did not run" not in text(app)
    assert "for earlier inputs" in text(app)


class Gate:
    """Holds one call of a search until it is opened or the job is stopped."""

    def __init__(self, monkeypatch, target, search, is_held):
        self.reached, self.opened = Event(), Event()

        def held(line, settings, *stop, **hooks):
            if is_held(settings) and not self.reached.is_set():
                should_stop = stop[0] if stop else hooks["should_stop"]
                self.reached.set()
                while not (self.opened.wait(0.01) or should_stop()):
                    pass
            return search(line, settings, *stop, **hooks)

        monkeypatch.setattr(target, held)


def starving_the_first(line, settings, **hooks):
    """The first non-parallel search finds nothing, so that there is a second."""
    if (settings.strategy, settings.seed) == ("non-parallel", 0):
        return result_of(line, "non-parallel")
    return solve(line, settings, **hooks)


SEARCH, RACE = "mmal_core.analysis.comparison.solve", "mmal_core.analysis.race.solve"
STEPS = {
    "non-parallel": (SEARCH, solve, lambda settings: settings.strategy == "non-parallel"),
    "parallel": (SEARCH, solve, lambda settings: settings.strategy == "parallel"),
    "non-parallel again": (SEARCH, starving_the_first, lambda settings: settings.seed == 1),
    "diagnosis": ("pages.shared.solving.diagnose", diagnose, lambda settings: True),
    "race": (RACE, solve, lambda settings: settings.solver == "exact"),
}


@pytest.fixture
def held_at(monkeypatch, key):
    """Start the page's job, and return the page and the gate once it has reached the step."""
    monkeypatch.setattr("pages.shared.sharing.browser.browser_key", lambda: key)
    gates = []

    def start(step):
        gates.append(gate := Gate(monkeypatch, *STEPS[step]))
        workspace = actions.workspace_of(CONFLICTING if step == "diagnosis" else EXAMPLE)
        if step == "race":
            app = on_solvers(workspace, "auto", "exact", "sa")
        else:
            app = opened("compare", workspace)
        do(app, actions.change_settings, time_limit=60)  # A change, so that there is saved work.
        app.button[labels(app).index("Race" if step == "race" else "Compare")].click().run()
        assert gate.reached.wait(PATIENCE)
        return app.run(), gate

    yield start
    for gate in gates:
        gate.opened.set()


@pytest.mark.parametrize(
    ("step", "stopped", "button", "done"),
    [
        ("non-parallel", "Parallel tasks were not searched", "Search longer", "to save 31"),
        ("parallel", "The search is unfinished", "Search longer", "to save 31"),
        ("non-parallel again", "The search is unfinished", "Search longer", "to save 31"),
        ("diagnosis", "is not known yet", "Look for the cause", "together with"),
        ("race", "SA did not run] The race was stopped", "Race", "that exists: 74 points"),
    ],
)
def test_a_stop_at_each_step_is_said_and_the_search_can_go_on(held_at, step, stopped, button, done):
    app, _ = held_at(step)
    press(app, "Stop")
    assert stopped in text(app)
    assert "Keep every task" not in text(app)
    press(app, button)
    assert done in text(app)
    assert stopped not in text(app)


@pytest.mark.parametrize("step", STEPS)
def test_a_reload_at_each_step_loses_nothing(held_at, visit, step):
    _, gate = held_at(step)
    app = visit("compare")
    assert "Stop" in labels(app)
    gate.opened.set()
    finished(app)
    workspace = workspace_in(visit("compare"))
    if step == "race":
        raced = comparing.race_results(workspace, "parallel")
        assert [result.solver for result in raced] == ["auto", "exact", "sa"]
    elif step == "diagnosis":
        assert all(result.issues for result in workspace.comparison.results)
    else:
        assert (workspace.comparison.saving, workspace.comparison.proved) == (31, True)


def test_a_two_sided_line_has_its_verdict_its_race_and_a_sheet_for_each_operator():
    results = (result_of(SIDED, each, todays_layout(SIDED), proved=True) for each in STRATEGIES)
    workspace = actions.workspace_of(SIDED, QUICK, *results)
    app = opened("compare", workspace)
    assert headline(app).startswith("4 operators at 2 stations either way")
    assert "Real output" in text(app)
    app = on_solvers(workspace, "auto", "isa")
    app.session_state["race.tab"] = "Sheets"
    press(app, "Race")
    assert "ISA did not run" in text(app) and "several operators on one unit" in text(app)
    assert "Standard work" in text(app) and "Limits: Rack" in text(app)
