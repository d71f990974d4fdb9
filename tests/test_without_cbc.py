"""Where `mip` cannot be installed, all else works, and CBC is said to be missing."""

import subprocess
import sys

import pytest

from mmal_core.resources import ROOT

_SESSION = """
import sys

sys.modules["mip"] = None  # Python now takes it to be missing.

from mmal_core.cli import main
from mmal_core.workspace import views
from mmal_core.workspace.value import BLANK
from pages.shared.navigation import PAGES
from tests.pages.app import do, go, opened, press, text

for flags in (["--json"], ["--solver", "cbc"]):
    try:
        main(["solve", "sample_data/paper-example", *flags])
    except SystemExit as ended:
        print("Exit code", ended.code)

app = opened("data", BLANK)
print("Example", press(app, "Open the paper's example").comparison.recommended.cost)
for route in PAGES:
    go(app, route)
chosen = {"is_open": True, "solvers": ("auto", "cbc"), "strategy": "parallel"}
press(do(go(app, "compare"), views.keep_view, "compare", chosen), "Race")
print(text(app))
"""


@pytest.mark.slow
def test_the_command_line_and_every_page_work_without_mip():
    command = [sys.executable, "-c", _SESSION]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    for expected in ('"cost": 74', "Exit code 0", "Exit code 2", "Example 74"):
        assert expected in done.stdout
    assert "CBC is not installed" in done.stderr
    assert "[CBC did not run] CBC is not installed" in done.stdout
