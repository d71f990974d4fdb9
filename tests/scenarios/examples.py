"""Workspaces for the tests of files, links and the store. None needs a solver."""

import json
import sqlite3
import zlib
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

from mmal_core import (
    Annealing,
    Instance,
    Issue,
    Layout,
    Limit,
    Line,
    Option,
    Order,
    Product,
    Result,
    Rule,
    Settings,
    Task,
    evaluate,
)
from mmal_core.io.options import ReadOptions, TypedCell
from mmal_core.io.sheets import File
from mmal_core.model.result import TracePoint
from mmal_core.workspace import actions, storing
from mmal_core.workspace.actions import workspace_of
from mmal_core.workspace.value import Scenario, Upload, View
from tests.lines import example_layout, paper_example
from tests.workspace.files import loaded

FIXTURES = Path(__file__).parent / "fixtures"
TABLE_1 = example_layout("1 1 2 2 4 3 4 3 5 5")
TABLE_4 = example_layout("1 1 2 3 4 2 4 5 5 5", "1 1 2 3 4 2 4 3 5 5")
CHAIRS = File(
    "chairs.csv",
    b"""No.,Operation,Predecessors,Time Chair,Time Stool,Station
1,Unpack frame,,20,10,1
2,Fit legs,1,30,20,1
3,Fit footrest,2,10,30,2
4,Fit seat,2,30,20,2
5,Fit back,4,40,,3
6,Tighten,3 5,10,20,3
7,Inspect,6,10,10,4
8,Pack,7,30,20,4
""",
)


def result_for(instance, layout, strategy="parallel", **more):
    evaluation = evaluate(instance, layout, strategy)
    assert evaluation.feasible
    given = {"solver": "exact", "status": "optimal", "lower_bound": evaluation.cost, **more}
    return Result(
        instance=instance, strategy=strategy, layout=layout, evaluation=evaluation, **given
    )


def solved_example():
    line = replace(paper_example(), name="Paper example (reconstructed)")
    return workspace_of(
        line, None, result_for(line, TABLE_1, "non-parallel"), result_for(line, TABLE_4)
    )


def plainly_solved(instance):
    """The line with tasks filling the stations in order, as the result of both strategies."""
    stations, station, tasks = {}, 1, []
    for task in instance.ordered_tasks:
        tasks.append(task)
        busiest = max(sum(t.times.get(p, 0) for t in tasks) for p in instance.shares)
        slots = instance.line.max_tasks_per_station or len(tasks)
        if busiest > instance.cycle_time - 1e-6 or len(tasks) > slots:
            station, tasks = station + (len(tasks) > 1), [task]
        stations[task.id] = station
    layout = Layout(
        {p: {t.id: stations[t.id] for t in instance.tasks if p in t.times} for p in instance.shares}
    )
    return workspace_of(
        instance, None, *(result_for(instance, layout, s) for s in ("non-parallel", "parallel"))
    )


def every_feature():
    """Work that uses each field of version 1 of the format. Its fixtures hold exactly this."""
    example = paper_example()
    tasks = list(example.tasks)
    tasks[0] = replace(tasks[0], name="螺栓 <b>x</b>", equipment_cost=2.5, current_stations=(1, 2))
    tasks[7] = replace(tasks[7], allowed_stations=(3, 5), times={"A": 3.75, "B": 4})
    rules = (Rule("together", "1", "2"), Rule("apart", "1", "10"))
    line = replace(example, tasks=tasks, rules=rules, name="=1+1", time_unit="s")
    line = line.with_line(move_cost=2)
    settings = Settings(
        solver="isa",
        strategy="non-parallel",
        objective="cycle-time",
        time_limit=2.5,
        work_limit=3,
        seed=2**62 + 1,
        threads=1,
        memory_limit_mb=512,
        annealing=Annealing(
            initial_temperature=50, final_temperature=0.5, cooling_rate=0.8, steps_per_temperature=7
        ),
    )
    fastest = result_for(
        line,
        TABLE_4,
        status="feasible",
        lower_bound=70.5,
        cycle_time_bound=8.5,
        seconds=1.25,
        trace=(TracePoint(0.5, 120), TracePoint(1, 99.5, 130)),
        notes=("Stopped early.",),
    )
    issue = Issue(message="Rules clash.", fix="Drop one.", task="1", rule=0, field="rule")
    none = Result(
        instance=line.with_line(max_tasks_per_station=2),
        strategy="parallel",
        solver="cbc",
        status="infeasible",
        issues=(issue,),
    )
    out_of_date = result_for(example, TABLE_1, "non-parallel")
    current = workspace_of(line.with_line(cycle_time=None), settings, fastest, out_of_date)
    by_hand = TABLE_4.moved("1", 5, ["B"])
    page = View(current.line, {"values": [2, 3.5], "on": None}, (none,), (by_hand,))
    today = Scenario("Today", solved_example(), is_received=True)
    return replace(
        actions.put_on_board(current, TABLE_4), scenarios=(today,), views={"a-page": page}
    )


def every_version_2_feature():
    """`every_feature` with each field that version 2 adds. Its fixtures hold exactly this."""
    example = paper_example()
    tasks = [replace(task, costs_by_station=()) for task in example.tasks]
    tasks[0] = replace(tasks[0], times={"A": 10, "B": 11}, tools=("Press", "扳手"))
    products = [replace(p, mixes={"Winter": n + 0.5}) for n, p in enumerate(example.products)]
    names = ("ST010", "ST020", "Bench <1>", "ST040", "Test")
    line = replace(example, tasks=tasks, products=products, station_names=names, name="Real")
    line = line.with_line(max_stations=8, max_operators=2, peak_percent=112.5)
    unpriced = line.with_line(assumed_equipment_percent=2, assumed_move_percent=3)
    priced = replace(line, tool_costs={"Press": 7.5}).with_line(max_tools_per_station=2)
    issue = Issue(message="Task 1 is long.", fix="Add an operator.", cure=("max_operators", 2))
    none = Result(
        instance=priced.with_line(max_operators=1),
        strategy="non-parallel",
        solver="auto",
        status="infeasible",
        issues=(issue,),
    )
    earlier = every_feature()
    named = {
        "Assumed prices": workspace_of(unpriced, None, result_for(unpriced, TABLE_4)),
        "Tools": workspace_of(priced, None, result_for(priced, TABLE_4), none),
    }
    more = (Scenario(name, named[name], n, is_received=True) for n, name in enumerate(named, 1))
    return replace(earlier, scenarios=(*earlier.scenarios, *more))


def every_version_3_feature():
    """`every_version_2_feature` as a scenario of work that uses each field that version 3 adds."""
    earlier = every_version_2_feature()
    work = loaded(CHAIRS, current_column="Station", allowance=10)
    work = actions.set_values(work, cycle_time=60, shift_minutes=450, break_minutes=20, max_moves=4)
    editor = actions.set_takt_today(work, 66).editor()
    editor.rename_product("Stool", "Bench")
    editor.add_product("Sofa", like="Chair")
    editor.tables["tasks"][1][1] = "Unpack 螺栓"
    editor.tables["tasks"].pop()
    work = actions.edit(actions.set_takt_today(work, 66), editor)
    work = actions.move(work, "3", 1, ["Bench"])
    found = Result(instance=work.line, strategy="parallel", solver="auto", status="unknown")
    work = replace(work, board=replace(work.board, found=found))
    editor = work.editor()
    editor.remove_product("Chair")
    editor.tables["tasks"][2][3] = "slow"
    named = Scenario("Versions 1 and 2", replace(earlier, scenarios=()), rank=7)
    return replace(
        actions.edit(work, editor),
        source=replace(work.source, news=("Task 2 takes longer.",)),
        incoming=Upload(
            (File("next.csv", b"task,time\n1,4\n"),), any_order=True, relation="undecided"
        ),
        views={"a-page": View(work.line, {"units": 10}, bound=2.5)},
        scenarios=(*earlier.scenarios, named),
    )


def every_version_4_feature():
    """`every_version_3_feature` as a scenario of work that uses each field that version 4 adds."""
    earlier = every_version_3_feature()
    tasks = [
        Task("a", {"Car": 5, "Van": 6}, allowed_positions=["L"], value_class="walk", variation=0),
        Task("b", {"Car": 7}, ("a",), usage="TOW & !NAV", amounts={"Rack mm": 400, "strain": 2.5}),
        Task("c", {"Car": 4, "Van": 4}, ("a",), machine_time=30, machines=2),
    ]
    tasks = [replace(task, current_stations=(1,), current_position="L") for task in tasks]
    line = Instance(
        tasks,
        [Product("Car"), Product("Van")],
        Line(cycle_time=20, positions="L;R", floor_cost=7, max_headcount=9, variation=12, buffer=2),
        options=[
            Option("TOW", 0.2, take_rates={"Van": 0.45}, name="Tow bar"),
            Option("NAV", 0.3, group="top"),
        ],
        orders=[Order("Car", ["TOW"], 3, id="007"), Order("Van", ["NAV"]), Order("Car")],
        orders_are_drawn=True,
        limits=[Limit("Rack mm", 900), Limit("strain", 13, "per unit")],
    )
    layout = Layout(
        {"Car": {"a": 1, "b": 1, "c": 1}, "Van": {"a": 1, "c": 1}},
        positions={"Car": {"a": "L", "b": "R", "c": "R"}, "Van": {"a": "L", "c": "R"}},
        order={1: ("a", "c", "b")},
    )
    work = actions.put_on_board(workspace_of(line, None, result_for(line, layout)), layout)
    options = ReadOptions(
        first_row=2,
        skip_rows=(4,),
        roles={"B": "time"},
        typed_cells=(TypedCell("next.csv", 2, 1, "x", "4"),),
        line={"positions": "L;R"},
    )
    named = Scenario("Version 3", replace(earlier, scenarios=()), rank=8)
    return replace(
        work,
        source=replace(work.source, doubts=("plan.xlsx, column 'Kit': It may hold options.",)),
        board=replace(work.board, locked=frozenset("b")),
        incoming=Upload((File("next.csv", b"task,time\n1,x\n"),), options),
        scenarios=(*earlier.scenarios, named),
    )


def linked(url, store=None):
    """The workspace that a link opens."""
    query = dict(parse_qsl(urlsplit(url.strip()).query, keep_blank_values=True))
    return storing.from_link(query, store).now


def stored_work(version):
    """The working copy that the dashboard of that version saved, with a state of every page."""
    path = FIXTURES / f"dashboard-{version}.sqlite"
    with closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as file:
        (data,) = file.execute("SELECT data FROM mmal_scenarios WHERE kind = 'working'").fetchone()
    return zlib.decompress(data)


def spoiled(data, rng):
    """The file with one of its values replaced by an odd one."""
    node = content = json.loads(data)
    while True:
        key = rng.choice(list(node) if isinstance(node, dict) else range(len(node)))
        if not (isinstance(node[key], dict | list) and node[key] and rng.random() < 0.85):
            break
        node = node[key]
    node[key] = rng.choice([None, -1, 0, 99, 1e308, 10**400, "", "x", [], {}, [[]], True, ["task"]])
    return json.dumps(content).encode()
