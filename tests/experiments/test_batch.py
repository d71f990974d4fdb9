import csv
import io
import shutil
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

from mmal_core import InputError, Rule
from mmal_core.experiments import batch
from mmal_core.experiments.batch import Journal, run_batch
from mmal_core.experiments.plan import Case, Plan, generated_cases
from mmal_core.experiments.study import Study
from mmal_core.export.study import study_workbook
from mmal_core.jobs.executors import open_executor
from tests.lines import paper_example

VERSION_1 = Path(__file__).with_name("runs-v1.sqlite")


def small_plan(**changes):
    plan = Plan(cases=generated_cases(["6x2"], 2), solvers=("isa", "sa"), work_limit=1)
    return replace(plan, **changes)


def run(plan, journal, **options):
    with open_executor(workers=2) as executor:
        return run_batch(plan, journal, executor, **options)


@pytest.fixture
def journal(tmp_path):
    return Journal(tmp_path / "runs.sqlite")


@pytest.fixture
def solved(monkeypatch):
    """The settings of each solve that is started."""
    calls, solve = [], batch.solve

    def counted(instance, settings, **options):
        calls.append(settings)
        return solve(instance, settings, **options)

    monkeypatch.setattr(batch, "solve", counted)
    return calls


def test_a_wider_plan_makes_only_the_new_runs(journal, solved):
    first = run(small_plan(), journal)
    wider = run(small_plan(cases=generated_cases(["6x2"], 3)), journal)
    assert (len(first), len(wider), len(solved)) == (8, 12, 12)
    assert wider[:8] == first


def test_a_changed_plan_never_gets_the_old_rows(journal):
    plan = small_plan()
    run(plan, journal)
    edited = [Case(case.name, case.instance.with_line(beta=11)) for case in plan.cases]
    for changes in ({"seed": 1}, {"work_limit": 2}, {"work_limit": None}, {"cases": edited}):
        assert journal.saved(small_plan(**changes)) == {}
    assert len(journal.saved(plan)) == 8


def test_a_failed_run_is_recorded_and_redone_only_on_request(journal, solved):
    ruled = Case("ruled", replace(paper_example(), rules=[Rule("together", "3", "4")]))
    plan = small_plan(cases=(ruled, *small_plan().cases), solvers=("isa",))
    rows = run(plan, journal)
    assert [row.status for row in rows] == ["failed"] * 2 + ["feasible"] * 4
    assert "together" in rows[0].note
    assert (run(plan, journal), len(solved)) == (rows, 6)
    assert (run(plan, journal, retry_failed=True), len(solved)) == (rows, 8)


def test_a_run_that_is_stopped_is_not_saved(journal, solved):
    plan = small_plan(cases=generated_cases(["200x9"], 2), work_limit=600)
    assert run(plan, journal, should_stop=lambda: bool(solved)) == []
    assert batch.run_trial(plan.trials[0], lambda: True) is None


@pytest.mark.skipif(sys.platform == "win32", reason="It sends POSIX signals.")
@pytest.mark.parametrize("how", ["SIGKILL", "SIGINT"])
@pytest.mark.slow
def test_a_batch_killed_midway_ends_with_each_run_exactly_once(tmp_path, journal, how):
    command = [sys.executable, "-c", "from mmal_core.cli import main; main()", "experiment"]
    command += ["--out", tmp_path, "--classes", "20x3", "--instances", "5", "--solvers", "isa"]
    command += ["--work-limit", "1", "--workers", "1"]
    plan = small_plan(cases=generated_cases(["20x3"], 5), solvers=("isa",))

    def with_ctrl_c():
        signal.signal(signal.SIGINT, signal.default_int_handler)

    with subprocess.Popen(command, preexec_fn=with_ctrl_c) as batch:
        while batch.poll() is None and len(journal.saved(plan)) < 2:
            time.sleep(0.01)
        batch.send_signal(getattr(signal, how))
    before = journal.saved(plan)
    assert batch.returncode != 0
    assert 2 <= len(before) < 10

    subprocess.run(command, check=True)
    assert before.items() <= journal.saved(plan).items()
    with (tmp_path / "runs.csv").open(encoding="utf-8-sig") as file:
        made = [(row["instance"], row["strategy"]) for row in csv.DictReader(file)]
    assert made == [(trial.case.name, trial.settings.strategy) for trial in plan.trials]


def test_version_1_runs_still_resume(journal, solved):
    shutil.copy(VERSION_1, journal.path)
    plan = Plan(cases=(Case("example", paper_example()),), solvers=("cbc",), time_limit=60)
    rows = run(plan, journal)
    assert [(row.status, row.cost) for row in rows] == [("optimal", 74), ("optimal", 105)]
    assert solved == []


def test_a_newer_or_damaged_file_is_refused_and_left_alone(journal):
    with closing(sqlite3.connect(journal.path)) as database:
        database.execute("PRAGMA user_version = 2")
    with pytest.raises(InputError, match="newer MMAL"):
        run(small_plan(), journal)
    journal.path.write_text("my notes")
    with pytest.raises(InputError, match="cannot be kept"):
        run(small_plan(), journal)
    assert journal.path.read_text() == "my notes"


def test_a_servers_path_goes_to_the_log_and_not_to_the_user(journal, caplog):
    journal.path.write_text("my notes")
    with pytest.raises(InputError, match="cannot be kept") as refused:
        replace(journal, is_on_server=True).saved(small_plan())
    assert journal.path.name not in str(refused.value) and str(journal.path) in caplog.text
    error = FileNotFoundError(2, "No such file", str(journal.path))
    assert batch.failed_row(small_plan().trials[0], error).note == "FileNotFoundError: No such file"


def test_the_workbook_has_every_run_and_then_the_tables(journal):
    shutil.copy(VERSION_1, journal.path)
    plan = Plan(cases=(Case("example", paper_example()),), solvers=("cbc",), time_limit=60)
    book = openpyxl.load_workbook(io.BytesIO(study_workbook(Study(plan, run(plan, journal)))))
    headings, *runs = book["All runs"].values
    assert [row[headings.index("cost")] for row in runs] == [74, 105]
    assert book.sheetnames[:2] == ["All runs", "The paper's claims"]
