import pytest

from mmal_core import evaluate
from mmal_core.analysis.sizing import Sizing, sizing_product
from mmal_core.findings.about import peak_note, sizing_advice
from tests.results import heavy_variant_line, in_groups, result_of


def sizing_of(line):
    return sizing_product(result_of(line, "non-parallel", in_groups(line, 1)))


def test_a_rare_heavy_product_is_named_with_a_peak_that_frees_the_stations():
    line = heavy_variant_line()
    sizing = sizing_of(line)
    assert sizing == Sizing("Heavy", 0.05, needed=5, fewest=3, most_saved=3, peak_percent=150)
    assert sizing_advice(line, sizing).startswith("Heavy, with 5% of the volume, sizes this line")
    assert sizing_advice(line, sizing).endswith("at most 3 of this layout's 6 stations.")
    raised = line.with_line(peak_percent=sizing.peak_percent)
    found = evaluate(raised, in_groups(line, 2))
    assert found.feasible
    assert "Heavy takes up to 14 (at station 3)" in peak_note(found)


@pytest.mark.parametrize(
    "line",
    [
        heavy_variant_line().with_line(peak_percent=140),
        heavy_variant_line().with_line(max_tasks_per_station=1),
        heavy_variant_line(rush=19),
    ],
    ids=["the peak is high enough", "task slots size it", "a further mix sizes it"],
)
def test_no_peak_is_offered_that_cannot_help(line):
    assert sizing_of(line) is None
