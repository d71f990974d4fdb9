import pytest

from mmal_core import Issue
from mmal_core.cli.output import issue_as_json, print_issues


@pytest.mark.parametrize(
    ("cure", "flag"),
    [
        (("max_operators", 3), "--max-operators 3"),
        (("peak_percent", 140.0), "--peak-percent 140"),
        (("merge_by_id", True), "--merge-by-id"),
        (("sheets", "Line 2"), "--sheet 'Line 2'"),
        (("ranges", "pair"), "--ranges pair"),
    ],
)
def test_a_cure_is_a_flag_that_can_be_pasted(cure, flag, capsys):
    issue = Issue(message="It is wrong.", fix="Mend it.", cure=cure)
    print_issues([issue])
    assert capsys.readouterr().err == f"It is wrong. Mend it. Try {flag}\n"
    assert issue_as_json(issue)["flag"] == flag
