import json
from dataclasses import replace

import pytest

from mmal_core import Issue
from mmal_core.analysis.rebalancing.today import as_todays_line
from mmal_core.cli.output import (
    issue_as_json,
    print_issues,
    print_remarks,
    print_result,
    result_as_json,
)
from tests.lines import paper_example
from tests.results import TABLE_1, TABLE_4, heavy_variant_line, in_groups, result_of


@pytest.mark.parametrize(
    ("cure", "flag"),
    [
        (("max_operators", 3), "--max-operators 3"),
        (("peak_percent", 140.0), "--peak-percent 140"),
        (("merge_by_id", True), "--merge-by-id"),
        (("sheets", "Line 2"), '--sheet "Line 2"'),
        (("ranges", "pair"), "--ranges pair"),
    ],
)
def test_a_cure_is_a_flag_that_can_be_pasted(cure, flag, capsys):
    issue = Issue(message="It is wrong.", fix="Mend it.", cure=cure)
    print_issues([issue])
    assert capsys.readouterr().err == f"It is wrong. Mend it. Try {flag}\n"
    assert issue_as_json(issue)["flag"] == flag


def test_moves_are_listed_by_position_in_json_and_by_name_in_text(capsys):
    line = replace(as_todays_line(paper_example(), TABLE_1), station_names=list("VWXYZ"))
    result = result_of(line, "parallel", TABLE_4)
    shown = json.loads(json.dumps(result_as_json(result)))
    assert shown["moves"] == [
        {"task": "6", "from": [3], "to": 2, "products": ["A", "B"]},
        {"task": "4", "from": [2], "to": 3, "products": ["A", "B"]},
        {"task": "8", "from": [3], "to": 5, "products": ["A"]},
    ]
    assert shown["station_names"] == dict(zip("12345", "VWXYZ", strict=True))
    print_result(result)
    assert ["6", "Move", "X", "W"] in [
        row.split()[:4] for row in capsys.readouterr().out.splitlines()
    ]
    assert result_as_json(result_of(paper_example(), "parallel", TABLE_4))["moves"] == []


@pytest.mark.parametrize(("name", "is_shown"), [("Fit", True), ("Fit it" + " well" * 30, False)])
def test_names_give_way_to_ids_where_they_would_bury_the_stations(name, is_shown, capsys):
    line = paper_example()
    line = replace(line, tasks=[replace(task, name=name) for task in line.tasks])
    print_result(result_of(line, "non-parallel", TABLE_1))
    out = capsys.readouterr().out
    assert ("Fit" in out, "6, 8" in out) == (is_shown, not is_shown)


def test_remarks_hold_the_notes_the_assumed_prices_and_the_flag_for_a_peak(capsys):
    line = heavy_variant_line().with_assumed_prices()
    print_remarks(result_of(line, "parallel", in_groups(line, 1), notes=("Mind this.",)))
    note, prices, advice = capsys.readouterr().err.splitlines()
    assert (note, prices[:18]) == ("Mind this.", "Prices are assumed")
    assert advice.endswith("Try --peak-percent 150")
