import json
import shlex

import pytest

from mmal_core.cli import main
from mmal_core.resources import SAMPLE_DATA
from tests.io.files import BEFORE, IDS, NAMES, PLAIN, TIMES, VAN, csv, table, xlsx


@pytest.fixture
def check(capsys, tmp_path):
    def run(file, *flags):
        if isinstance(file, tuple):
            (tmp_path / file.name).write_bytes(file.data)
            file = tmp_path / file.name
        with pytest.raises(SystemExit) as stop:
            main(["check", str(file), *flags])
        return stop.value.code, *capsys.readouterr()

    return run


def test_json_is_alone_on_standard_output(check):
    code, out, err = check(SAMPLE_DATA / "paper-example", "--json")
    expected = {"tasks": 10, "arcs": 11, "total_time": {"A": 33, "B": 38}}
    assert (code, json.loads(out).items() >= expected.items()) == (0, True)
    assert "Products: A, B" in err


def test_no_cycle_time_is_needed(check):
    code, out, err = check(csv([*PLAIN, ["Total", "", 115.5]]))
    assert (code, "115.5 of work" in out, "--cycle-time" in out) == (0, True, True)
    assert "Left out: plant.csv, row 7" in err


def test_a_task_longer_than_the_cycle_time_is_bad_input(check):
    code, _, err = check(csv(PLAIN), "--cycle-time", "0:40")
    assert (code, "plant.csv, row 5, column 'time': Task '4' takes 45" in err) == (2, True)
    assert "--max-operators 2" in err
    code, _, err = check(csv(PLAIN), "--cycle-time", "50", "--max-stations", "2")
    assert (code, "Too few stations" in err) == (2, True)


@pytest.mark.parametrize(
    "flags",
    [["--cycle-time", "soon"], ["--cycle-time", "0"], ["--beta", "nan"], ["--header-row", "99"]],
)
def test_faulty_flags(check, flags):
    code, out, _ = check(csv(PLAIN), "--json", *flags)
    assert (code, len(json.loads(out)["errors"])) == (2, 1)


def test_a_question_names_the_flag_that_answers_it(check):
    file = csv(table("task|predecessors|time", IDS, ["", "", "", "", "1-4"], TIMES))
    code, _, err = check(file)
    assert (code, "--ranges range" in err) == (2, True)
    assert json.loads(check(file, "--ranges", "range", "--json")[1])["arcs"] == 4


def test_the_flags_for_a_time_study(check):
    file = csv(table("Element|Pace|1|2|3", IDS, [110] * 5, *[TIMES] * 3))
    flags = "--combine-times mean --rating-column Pace --allowance 10 --keep-order --json"
    _, out, err = check(file, *flags.split())
    assert (json.loads(out)["total_time"], json.loads(out)["arcs"]) == ({"A": 139.755}, 4)
    assert "Times: the mean of columns '1', '2', '3', plus 10%" in err


def test_the_mapping_flags(check):
    rows = [["Study"], *table("a|b|c|Car|Van", NAMES, IDS, BEFORE, TIMES, VAN)]
    flags = "--sheet New --header-row 2 --id-column b --name-column a --predecessor-column c"
    flags += " --time-column Car --time-column E --time-unit min --json"
    summary = json.loads(check(xlsx(Old=PLAIN, New=rows), *flags.split())[1])
    assert (summary["total_time"], summary["arcs"]) == ({"Car": 115.5, "Van": 118.5}, 5)
    assert summary["time_unit"] == "min"


def test_json_lists_what_was_left_out_and_each_doubt_with_its_flags(check):
    file = csv(table("Task|Time|Side|Remark", IDS, TIMES, "LRELR", ["new jig", *[""] * 4]))
    report = json.loads(check(file, "--json")[1])
    assert [item["column"] for item in report["left_out"]] == ["Side", "Remark"]
    assert [item["column"] for item in report["used"]] == ["Task", "Time"]
    assert (report["ready"], report["variants"], report["mean_time"]) == (False, 1, 115.5)
    assert "1 point to check" in check(file)[1]
    for flags in report["doubts"][0]["answers"].values():
        assert json.loads(check(file, "--json", *shlex.split(flags))[1])["ready"]


def test_the_flags_for_pointing(check):
    file = csv([["Study"], ["x", "y"], *zip(NAMES, TIMES, strict=True), ["Spare", 3]])
    flags = "--first-row 3 --last-row 7 --skip-row 4 --role A=name --role #2=time --json"
    assert json.loads(check(file, *flags.split())[1])["total_time"] == {"y": 85}
