"""Scenarios for the tests of files, links and the store. None needs a solver."""

from dataclasses import replace
from pathlib import Path

from mmal_core.scenarios.scenario import PageState, Scenario, Work

from mmal_core import Annealing, Issue, Layout, Result, Rule, Settings, evaluate
from mmal_core.model.result import TracePoint
from tests.lines import example_layout, paper_example

FIXTURES = Path(__file__).parent / "fixtures"
TABLE_1 = example_layout("1 1 2 2 4 3 4 3 5 5")
TABLE_4 = example_layout("1 1 2 3 4 2 4 5 5 5", "1 1 2 3 4 2 4 3 5 5")


def result_for(instance, layout, strategy="parallel", **more):
    evaluation = evaluate(instance, layout, strategy)
    assert evaluation.feasible
    given = {"solver": "exact", "status": "optimal", "lower_bound": evaluation.cost, **more}
    return Result(
        instance=instance, strategy=strategy, layout=layout, evaluation=evaluation, **given
    )


def solved_example():
    line = replace(paper_example(), name="Paper example (reconstructed)")
    return Scenario(line).with_results(
        result_for(line, TABLE_1, "non-parallel"), result_for(line, TABLE_4)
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
    return Scenario(instance).with_results(
        *(result_for(instance, layout, s) for s in ("non-parallel", "parallel"))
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
    current = Scenario(line.with_line(cycle_time=None), settings).with_results(fastest, out_of_date)
    by_hand = TABLE_4.moved("1", 5, ["B"])
    page = PageState(current.instance, {"values": [2, 3.5], "on": None}, (none,), (by_hand,))
    return Work(current, {"Today": solved_example()}, {"a-page": page})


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
        "Assumed prices": Scenario(unpriced).with_results(result_for(unpriced, TABLE_4)),
        "Tools": Scenario(priced).with_results(result_for(priced, TABLE_4), none),
    }
    return replace(earlier, named={**earlier.named, **named})
