import json

import pytest

from mmal_core import Layout, evaluate
from mmal_core.cli import main
from mmal_core.resources import SAMPLE_DATA
from tests.lines import paper_example

EXAMPLE = str(SAMPLE_DATA / "paper-example")


@pytest.fixture
def mmal(capsys):
    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            main(["solve", *map(str, arguments)])
        return ended.value.code, *capsys.readouterr()

    return run


def test_json_is_one_object_with_a_layout_that_costs_what_it_says(mmal):
    code, out, _ = mmal(EXAMPLE, "--json")
    answer = json.loads(out)
    assert code == 0
    assert [answer[key] for key in ("status", "cost", "lower_bound", "cycle_time")] == [
        "optimal",
        74,
        74,
        9,
    ]
    assert evaluate(paper_example(), Layout(answer["assignment"])).cost == 74


@pytest.mark.parametrize(
    ("flags", "key", "value"),
    [
        ("--strategy non-parallel", "cost", 105),
        ("--beta 0 --station-cost 0 --solver exact", "status", "optimal"),
        ("--objective cycle-time --max-stations 4", "cycle_time", 10),
        ("--objective cycle-time --max-stations 4 --strategy non-parallel", "cycle_time", 11),
        ("--solver isa --initial-temperature 5 --cooling-rate 0.5 --seed 3", "status", "feasible"),
    ],
)
def test_flags(mmal, flags, key, value):
    assert json.loads(mmal(EXAMPLE, "--json", *flags.split())[1])[key] == value


def test_a_line_without_a_layout_exits_1_and_says_what_would_help(mmal):
    code, out, err = mmal(EXAMPLE, "--json", "--cycle-time", 5)
    assert (code, json.loads(out)["status"]) == (1, "infeasible")
    assert "tasks.csv, row 5, column 'time_A': Task '4' takes 6" in err


def test_bad_input_exits_2_with_the_place_and_the_fix(mmal, tmp_path):
    (path := tmp_path / "line.csv").write_text("task,predecessors,time\nOP1,,3\nOP2,OP9,4\n")
    code, out, err = mmal(path, "--json", "--cycle-time", 9)
    (error,) = json.loads(out)["errors"]
    assert (code, error["row"], error["column"]) == (2, 3, "predecessors")
    assert error["fix"] in err


def test_a_faulty_setting_exits_2(mmal):
    code, _, err = mmal(EXAMPLE, "--cooling-rate", 2)
    assert code == 2
    assert "cooling_rate is 2.0" in err


def test_the_table_shows_names_as_typed(mmal, tmp_path):
    (path := tmp_path / "tasks.csv").write_text("task,name,time\n1,[red]x[/] :smile:,3\n")
    code, out, _ = mmal(path, "--cycle-time", 9)
    assert code == 0
    assert "1 [red]x[/] :smile:" in out
    assert "Proved best" in out
