import csv

import pytest

from mmal_core.cli import main
from mmal_core.io import write_instance
from tests.lines import paper_example


def experiment(*arguments):
    with pytest.raises(SystemExit) as ended:
        main(["experiment", *map(str, arguments)])
    return ended.value.code


@pytest.mark.slow
def test_a_folder_of_the_users_lines(tmp_path, capsys):
    write_instance(paper_example(), tmp_path / "=old line")
    write_instance(paper_example().with_line(cycle_time=None), tmp_path / "no takt")
    (tmp_path / "notes.md").write_text("Hello")
    for _ in range(2):
        assert experiment(tmp_path, "--out", tmp_path / "out", "--solvers", "cbc") == 0
    with (tmp_path / "out" / "runs.csv").open(encoding="utf-8-sig") as file:
        rows = [(row["instance"], row["strategy"], row["cost"]) for row in csv.DictReader(file)]
    assert rows == [("'=old line", "parallel", "74"), ("'=old line", "non-parallel", "105")]
    assert "105 → 74" in (tmp_path / "out" / "report.md").read_text(encoding="utf-8")
    errors = capsys.readouterr().err
    assert "'no takt' is left out, since it has no takt." in errors
    assert "'notes.md' is left out" in errors
    assert "'out'" not in errors
    assert "2 of 2 runs are saved already" in errors


def test_a_line_without_a_takt_is_offered_a_rule_and_the_others_keep_theirs(tmp_path, capsys):
    write_instance(paper_example().with_line(cycle_time=None), tmp_path / "lines" / "no takt")
    flags = tmp_path / "lines", "--out", tmp_path / "out", "--solvers", "sa", "--workers", 1
    assert experiment(*flags) == 2
    assert "--cycle-time-factor 1.3" in capsys.readouterr().err
    write_instance(paper_example(), tmp_path / "lines" / "timed")
    assert experiment(*flags, "--cycle-time-factor", 0.5) == 2
    assert experiment(*flags, "--cycle-time-factor", 2) == 0
    said = capsys.readouterr()
    assert said.err.count("has no takt") == 1
    assert f"is studied at {2 * paper_example().longest_time:g}." in said.err
    assert "4 of 4 runs on 2 lines" in said.out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--classes", "ten"], "such as 10x2"),
        (["--classes", "0x2"], "number of tasks"),
        (["--instances", "0"], "instances per class"),
        (["--solvers", "gurobi"], "one of auto"),
        (["--strategies", ","], "at least one strategy"),
        (["--time-limit", "0"], "time_limit"),
        (["--workers", "0"], "workers"),
        (["no-such-folder"], "cannot be read as a folder"),
    ],
)
def test_bad_input_is_named_before_anything_is_written(tmp_path, capsys, arguments, words):
    assert experiment("--out", tmp_path / "out", *arguments) == 2
    assert words in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
