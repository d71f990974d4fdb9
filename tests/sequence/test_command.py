"""`mmal sequence`."""

import json
import subprocess
import sys
from collections import Counter

import pytest

from mmal_core import write_instance
from mmal_core.cli import main
from mmal_core.resources import SAMPLE_DATA
from tests.sequence.lines import fixed_line


@pytest.fixture
def mmal(capsys, tmp_path):
    write_instance(fixed_line([[14, 6], [6, 13]], [3, 3]).instance, tmp_path / "line.xlsx")

    def run(*flags):
        with pytest.raises(SystemExit) as ended:
            main(["sequence", str(tmp_path / "line.xlsx"), *flags])
        return ended.value.code, *capsys.readouterr()

    return run


def test_json_has_the_orders_status_beside_the_layout(mmal):
    code, out, _ = mmal("--json", "--seed", "3", "--strategy", "non-parallel")
    answer = json.loads(out)
    assert code == 0
    assert [answer[key] for key in ("status", "overload", "lower_bound")] == ["optimal", 3, 3]
    assert answer["sequence"] == list("ABABAB")
    assert answer["assignment"]["A"] == {"1": 1, "2": 2}
    assert (answer["overload_by_station"], answer["relief_minutes_per_hour"]) == (
        {"1": 0, "2": 3},
        3,
    )
    assert (answer["strategy"], answer["design"]["lower_bound"]) == ("non-parallel", answer["cost"])


def test_text_gives_the_order_and_the_relief_work(mmal):
    _, out, _ = mmal()
    assert "Order: A, B, A, B, A, B\n" in out
    assert "this line needs 3 minutes of relief work an hour" in out


def test_units_are_shared_out_and_too_many_are_refused(mmal):
    assert Counter(json.loads(mmal("--json", "--units", "9")[1])["sequence"]) == {"A": 5, "B": 4}
    code, _, err = mmal("--units", "2001")
    assert code == 2
    assert "1 to 2,000 units, and 2,001 were asked for" in err


def test_a_product_without_a_unit_is_named(mmal):
    assert "The demand for B is too small for a unit among 1." in mmal("--units", "1")[2]


def test_without_a_layout_it_exits_with_1(mmal):
    code, out, _ = mmal("--json", "--max-operators", "1", "--peak-percent", "110")
    assert (code, json.loads(out)["status"], json.loads(out)["sequence"]) == (1, "infeasible", None)


@pytest.mark.slow
def test_without_a_peak_any_order_works_and_no_kernel_of_the_sequence_is_loaded():
    code = (
        "import atexit, sys; from mmal_core.cli import main;"
        "atexit.register(lambda: print('mmal_core.solvers.sequence.walk' in sys.modules)); main()"
    )
    command = [sys.executable, "-c", code, "sequence", SAMPLE_DATA / "paper-example"]
    out = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "Any sequence works" in out
    assert out.endswith("False\n")
