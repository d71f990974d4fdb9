"""Whatever the user does, Undo retraces it, and the stored form holds it."""

from contextlib import suppress
from functools import cache

from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from mmal_core import InputError, Layout, ReadOptions, Result, evaluate
from mmal_core.analysis.rebalancing.today import covers
from mmal_core.model.parts import STRATEGIES
from mmal_core.workspace import actions, scenarios, storing, uploads, views
from mmal_core.workspace.edits import applied
from mmal_core.workspace.history import History
from tests.io.files import csv
from tests.scenarios.examples import result_for
from tests.workspace.files import ORDERS, ROWS, downloaded, loaded, plant, trim_line, with_cell

CELLS = {
    "task": ["1", "9", ""],
    "name": ["Weld", "=1+1", ""],
    "predecessors": ["", "1", "1, 2", "5", "nothing"],
    "time": ["7", "7,5", "", "slow"],
    "tools": ["Press", "Press; Oven", ""],
    "allowed_stations": ["1-2", ""],
    "current_station": ["1", "2", ""],
}
NAMES = st.sampled_from(["A", "B", "<b>C</b>"])
POSITIONS = st.integers(0, 20)


@cache
def versions():
    with_bus = [[*row[:5], 9, row[5]] for row in ROWS]
    return [
        plant(),
        plant(with_cell(1, 3, 21), takt=50),
        plant([*ROWS, ["6", "Pack", "5", 3, 4, "ST30"]], name="plant v2.xlsx"),
        plant(with_cell(4, 2, "4")[:2] + with_cell(4, 2, "4")[3:]),
        plant(with_bus, products=("Car", "Van", "Bus")),
    ]


@cache
def first_upload():
    return loaded(versions()[0], current_column="Station")


def found(line, strategy):
    """A result without a solver: a station for each task, if that keeps the rules."""
    at = {task.id: station for station, task in enumerate(line.ordered_tasks, 1)}
    layout = Layout({p: {t.id: at[t.id] for t in line.tasks if p in t.times} for p in line.shares})
    if evaluate(line, layout, strategy).feasible:
        return result_for(line, layout, strategy)
    return Result(instance=line, strategy=strategy, solver="auto", status="unknown")


def one_of(items, position):
    items = list(items)
    return items[position % len(items)]


class User(RuleBasedStateMachine):
    start, files = staticmethod(first_upload), staticmethod(versions)

    def __init__(self):
        super().__init__()
        self.history = History.of(self.start())
        self.seen, self.last_read = [self.now], None

    @property
    def now(self):
        return self.history.now

    def do(self, action, *arguments):
        with suppress(InputError):
            self.history = self.history.then("", action(self.now, *arguments))
        if self.now != self.seen[-1]:
            self.seen.append(self.now)

    @rule(row=POSITIONS, kind=st.sampled_from(list(CELLS)), choice=POSITIONS)
    def edit(self, row, kind, choice):
        editor = self.now.editor()
        headings, *rows = editor.tables["tasks"]
        column = one_of((n for n, name in enumerate(headings) if name.startswith(kind)), choice)
        one_of(rows, row)[column] = one_of(CELLS[kind], choice)
        self.do(actions.edit, editor)

    @rule(choice=POSITIONS)
    def change_rows_or_products(self, choice):
        editor = self.now.editor()
        tasks, first = editor.tables["tasks"], editor.products[0]
        changes = [
            lambda: tasks.append([f"N{len(tasks)}", *tasks[-1][1:]]),
            lambda: len(tasks) > 3 and tasks.pop(),
            lambda: editor.add_product("Taxi", like=first),
            lambda: editor.rename_product(first, "Saloon"),
            lambda: editor.products[1:] and editor.remove_product(first),
            lambda: editor.add_mix("Winter"),
            lambda: editor.tables["rules"].append(["apart", "1", "4"]),
            lambda: editor.resize_costs(choice % 2 * 6),
        ]
        with suppress(InputError):
            one_of(changes, choice)()
        self.do(actions.edit, editor)

    @rule(choice=POSITIONS, is_revision=st.booleans())
    def upload_again(self, choice, is_revision):
        self.do(uploads.take_files, [one_of(self.files(), choice)])
        self.do(uploads.decide, is_revision)

    @rule(allowance=st.sampled_from([0, 15]), today=st.sampled_from([None, "Station"]))
    def read_another_way(self, allowance, today):
        self.do(uploads.read_again, ReadOptions(allowance=allowance, current_column=today))

    @rule(task=POSITIONS, station=st.integers(1, 4), product=POSITIONS)
    def drag(self, task, station, product):
        line = self.now.line
        self.do(
            actions.move, one_of(line.task_by_id, task), station, [one_of(line.shares, product)]
        )

    @rule(task=POSITIONS, is_locked=st.booleans())
    def lock(self, task, is_locked):
        self.do(actions.lock, [one_of(self.now.line.task_by_id, task)], is_locked)

    @rule(takt=st.sampled_from([4.5, 45, 52.5, 130]))
    def set_takt(self, takt):
        today = self.now.today
        self.do(actions.set_takt, takt)
        assert self.now.today == today or self.now.draft is None

    @rule()
    def make_today(self):
        self.do(actions.make_board_today)

    @rule(strategy=st.sampled_from(STRATEGIES))
    def balance(self, strategy):
        self.do(actions.keep_search, found(self.now.line, strategy), self.now.locked)

    @rule(takt=st.sampled_from([40, 60]), is_adopted=st.booleans())
    def ask_what_if(self, takt, is_adopted):
        result = found(self.now.line.with_line(cycle_time=takt), "parallel")
        layouts = filter(None, [self.now.layout])
        self.do(views.keep_view, "sweep", {"takt": takt}, [result], layouts, 1.5)
        if is_adopted:
            self.do(actions.adopt, result)

    @rule(name=NAMES, new_name=st.none() | NAMES)
    def rename_or_remove(self, name, new_name):
        if new_name:
            self.do(scenarios.rename, name, new_name)
        else:
            self.do(scenarios.remove, name)

    @rule(name=NAMES)
    def keep(self, name):
        self.do(scenarios.keep, name)

    @precondition(lambda self: self.now.scenarios)
    @rule(choice=POSITIONS)
    def open(self, choice):
        scenario = one_of(self.now.scenarios, choice)
        self.do(scenarios.open_named, scenario.name)
        assert scenarios.bare(self.now) == scenario.workspace

    @rule()
    def download_and_upload_the_line(self):
        before = self.now
        self.do(uploads.take_files, [downloaded(before)])
        assert (self.now.line, self.now.today) == (before.line, before.today)
        assert (self.now.board, self.now.scenarios) == (before.board, before.scenarios)

    @rule()
    def download_and_upload_the_scenario_file(self):
        opened = storing.from_bytes(storing.to_bytes(self.now))
        assert opened == storing.without_claims(self.now)
        assert scenarios.open_other(self.now, opened).scenarios == self.now.scenarios

    @rule()
    def reload(self):
        opened = storing.from_bytes(storing.to_bytes(self.now), trusted=True)
        assert opened == self.now and opened.line.name == self.now.line.name
        self.history = self.history.amended(opened)

    @invariant()
    def the_line_is_the_source_with_the_edits(self):
        source, edits, line = parts = self.now.source, self.now.edits, self.now.line
        if parts != self.last_read:
            assert applied(edits, source.line).read().instance == line
        self.last_read = parts

    @invariant()
    def the_board_and_today_fit_the_line(self):
        assert bool(self.now.today) == self.now.line.has_current_line
        holders = filter(None, (self.now.board, self.now.today))
        assert all(covers(self.now.line, holder.layout) for holder in holders)

    def teardown(self):
        history = self.history
        for earlier in reversed(self.seen):
            assert history.now == earlier
            assert storing.from_bytes(storing.to_bytes(earlier), trusted=True) == earlier
            history = history.undo()
        for _ in self.seen:
            history = history.redo()
        assert history.now == self.now


FURTHER_CELLS = {
    "usage": ["TOW", "!NAV & TOW", "", "TOW &"],
    "value_class": ["walk", ""],
    "allowed_positions": ["L", "", "roof"],
    "machine_time": ["12", ""],
    "variation": ["5", "0", ""],
    "amount_Weight": ["7", ""],
}


@cache
def trim_versions():
    return [trim_line(), trim_line(first_time=13), trim_line(orders=ORDERS[:3])]


@cache
def first_trim_upload():
    return loaded(trim_versions()[0], line={"positions": "L;R"})


class UserWithOptions(User):
    """The same user, on a line with options, orders, a limit and sides."""

    start, files = staticmethod(first_trim_upload), staticmethod(trim_versions)

    @rule(row=POSITIONS, heading=st.sampled_from(list(FURTHER_CELLS)), choice=POSITIONS)
    def edit_a_further_column(self, row, heading, choice):
        editor = self.now.editor()
        editor.add_column(heading)
        headings, *rows = editor.tables["tasks"]
        one_of(rows, row)[headings.index(heading)] = one_of(FURTHER_CELLS[heading], choice)
        self.do(actions.edit, editor)

    @rule(choice=POSITIONS)
    def change_options_or_limits(self, choice):
        editor = self.now.editor()
        headings, first, *others = editor.tables["options"]
        changes = [
            lambda: editor.set_table(
                "options", [headings, [*first[:2], "45%", *first[3:]], *others]
            ),
            lambda: editor.set_table("limits", [editor.tables["limits"][0], ["Weight", "9", ""]]),
            lambda: editor.remove_column("machine_time"),
            editor.add_rates_by_product,
            editor.draw_orders,
        ]
        one_of(changes, choice)()
        self.do(actions.edit, editor)

    @rule(codes=st.sampled_from(["TOW", "NAV TOW"]))
    def replace_the_orders(self, codes):
        rows = [[product, codes] for product in self.now.line.shares]
        self.do(uploads.take_orders, csv([["product", "options"], *rows], "week.csv"))

    @rule(allowance=st.sampled_from([0, 15]), positions=st.sampled_from(["", "L;R"]))
    def read_another_way(self, allowance, positions):
        options = ReadOptions(
            allowance=allowance, line={"positions": positions} if positions else {}
        )
        self.do(uploads.try_reading, options)
        self.do(uploads.read_again, options)


TestRandomActions, TestRandomActionsWithOptions = User.TestCase, UserWithOptions.TestCase
TestRandomActions.settings = settings(
    max_examples=12,
    phases=[Phase.generate],
    stateful_step_count=25,
    deadline=None,
    derandomize=True,
    suppress_health_check=list(HealthCheck),
)
TestRandomActionsWithOptions.settings = settings(TestRandomActions.settings, max_examples=6)
