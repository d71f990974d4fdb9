"""Whatever a line's rules and results, there are words and charts for them."""

import pytest

from mmal_core import Settings, compare
from mmal_core.analysis.sizing import sizing_product
from mmal_core.analysis.stress import stress_test
from mmal_core.analysis.sweep import Axis, parameters_of
from mmal_core.charts.comparison import measures
from mmal_core.charts.stress import stress_spread
from mmal_core.cli.output import print_remarks, print_result
from mmal_core.findings import stress
from mmal_core.findings.about import line_size
from mmal_core.findings.verdict import certainty, remarks, verdict
from tests.lines import random_line

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("seed", range(20))
def test_findings_hold_on_a_random_line(seed, capsys):
    line = random_line(seed)
    comparison = compare(line, Settings(solver="search", work_limit=0.02))
    chosen = comparison.recommended
    assert all([certainty(comparison), *remarks(comparison), measures(comparison).data])
    print_remarks(chosen)
    print_result(chosen)
    assert "None" not in capsys.readouterr().out
    for parameter in parameters_of(line):
        axis = Axis(parameter, "A")
        assert all(axis.line_at(line, end) for end in axis.usual_range(line))
    if chosen.layout is None:
        assert "no layout" in verdict(comparison).lower()
        return
    assert verdict(comparison).startswith(line_size(chosen.evaluation))
    assert bool(chosen.evaluation.duplicated) == comparison.worth_it
    if sizing := sizing_product(chosen):
        assert sizing.fewest < sizing.needed <= chosen.evaluation.operators

    tests = {chosen.strategy: stress_test(line, chosen.layout, 0.9, draws=20)}
    overloads = stress.overload_table(line, tests).rows
    assert stress.stress_verdict(line, tests).startswith("Some" if overloads else "No mix")
    assert not overloads or line.line.peak_percent > 100
    assert not overloads or stress.overload_findings(line, tests)
    assert stress_spread(tests, "Highest load").data
