from dataclasses import replace

from mmal_core import Settings
from mmal_core.analysis.race import Finish, race
from mmal_core.charts.comparison import full_trace, race_chart
from mmal_core.findings.race import race_table, race_verdict
from mmal_core.workspace import actions, comparing, storing
from tests.lines import paper_example
from tests.results import TABLE_1, TABLE_4, result_of


def test_each_solver_runs_on_its_own_and_the_cheapest_leads():
    finishes = list(race(paper_example(), Settings(time_limit=60), ["sa", "cbc"]))
    sa, cbc = (finish.result for finish in finishes)
    assert (sa.solver, cbc.solver, cbc.cost) == ("sa", "cbc", 74)
    assert [row[1] for row in race_table([sa, cbc]).rows] == ["74", f"{sa.cost:g}"]
    assert race_verdict([sa, cbc]) == "CBC found the best parallel layout that exists: 74 points."
    assert "so far" in race_verdict([sa])
    for line in race_chart({r.solver: full_trace(r) for r in (sa, cbc)}).data:
        assert list(line.y) == sorted(line.y, reverse=True)
        assert line.y[-1] == {"sa": sa, "cbc": cbc}[line.name].cost


def test_a_refusal_does_not_end_the_race():
    finishes = list(race(paper_example().with_line(cycle_time=None), Settings(), ["sa", "cbc"]))
    assert [finish.refusal[0].field for finish in finishes] == ["cycle_time"] * 2


def test_stop_ends_the_whole_race():
    started = []
    finishes = race(
        paper_example(),
        Settings(),
        ["sa", "cbc"],
        on_solver=started.append,
        should_stop=lambda: bool(started),
    )
    assert [finish.solver for finish in finishes] == ["sa"]


def test_a_solver_can_search_for_the_shortest_takt():
    settings = Settings(objective="cycle-time", time_limit=60)
    [finish] = race(paper_example().with_line(max_stations=4), settings, ["exact"])
    assert "that exists: a takt of 10, at " in race_verdict([finish.result])
    assert race_table([finish.result]).rows[0][:2] == ["Exact", "10"]


def test_runs_for_one_line_add_up_and_a_better_layout_is_kept_off_the_board():
    def after(workspace, solver, layout):
        line = workspace.line
        result = replace(result_of(line, "parallel", layout), solver=solver)
        return comparing.keep_race(workspace, line, "parallel", [solver], [Finish(solver, result)])

    def raced(workspace):
        return [result.solver for result in comparing.race_results(workspace, "parallel")]

    line = paper_example()
    workspace = actions.workspace_of(line, None, result_of(line, "parallel", TABLE_1))
    workspace = after(after(workspace, "sa", TABLE_1), "cbc", TABLE_4)
    assert raced(workspace) == ["sa", "cbc"]
    assert (workspace.current_result().layout, workspace.layout) == (TABLE_4, TABLE_1)
    assert storing.from_bytes(storing.to_bytes(workspace), trusted=True) == workspace
    assert raced(after(actions.set_values(workspace, beta=2), "isa", TABLE_1)) == ["isa"]
