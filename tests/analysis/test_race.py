from mmal_core import Settings
from mmal_core.analysis.comparison import race
from mmal_core.charts.comparison import full_trace, race_chart
from mmal_core.findings.tables import race_table
from tests.lines import paper_example


def test_each_solver_runs_on_its_own_and_the_cheapest_leads():
    finishes = list(race(paper_example(), Settings(time_limit=60), ["sa", "cbc"]))
    sa, cbc = (finish.result for finish in finishes)
    assert (sa.solver, cbc.solver, cbc.cost) == ("sa", "cbc", 74)
    assert [row[1] for row in race_table([sa, cbc]).rows] == ["74", f"{sa.cost:g}"]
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
