"""Small files that would expand to a great deal are refused, under a cap on memory and time."""

import subprocess
import sys

import pytest

from benchmarks.expanding import EXPANDING
from mmal_core.io import limits
from tests.io.files import PLAIN, csv, only_issue, read, twin, xlsx
from tests.io.test_decoding import ods, xls

_CAPPED = """
import resource, sys
from mmal_core.io import read_path
resource.setrlimit(resource.RLIMIT_DATA, (500 * 2**20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (10, 10))
print(*read_path(sys.argv[1]).issues)
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="The caps are Linux's.")
@pytest.mark.parametrize("name", EXPANDING)
def test_what_expands_too_far_is_refused(name, tmp_path):
    (path := tmp_path / name).write_bytes(EXPANDING[name]())
    run = subprocess.run([sys.executable, "-c", _CAPPED, path], capture_output=True, text=True)
    assert (run.returncode, "limit" in run.stdout) == (0, True), run.stdout + run.stderr[-300:]


@pytest.mark.parametrize("measure", ["sheets", "rows", "cells", "values", "characters"])
@pytest.mark.parametrize("save", [csv, lambda rows: xlsx(Line=rows), xls, ods])
def test_a_limit_holds_for_all_files_together(measure, save, monkeypatch):
    file = save(PLAIN)
    for most in (2**n for n in range(14)):
        monkeypatch.setitem(limits.MAX_TOTAL, measure, (most, measure))
        try:
            assert read(file) == twin()
            break
        except ValueError:
            continue
    assert f"limit of {most:,} {measure}" in only_issue(file, file, file).message


def test_long_texts_in_an_xls_file_are_measured_across_records():
    names = [letter * 9000 for letter in "aé螺bc"]
    rows = [[*row, name] for row, name in zip(PLAIN, ["name", *names], strict=True)]
    assert [task.name for task in read(xls(rows)).tasks] == names
