"""The public interface, and the boundary between the core and the dashboard."""

import subprocess
import sys

import pytest

import mmal_core


def test_importing_the_core_and_its_command_loads_nothing_heavy():
    heavy = "{'streamlit', 'numba', 'pandas', 'plotly', 'mip', 'sqlalchemy'}"
    code = f"import sys, mmal_core.cli; print(sorted({heavy} & set(sys.modules)))"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert run.stdout.strip() == "[]"


def test_read_solve_and_plot():
    line = mmal_core.load_sample("paper-example")
    figure = mmal_core.plot(mmal_core.solve(line), "B")
    assert sum(sum(trace.y) for trace in figure.data if trace.type == "bar") == 38
    with pytest.raises(mmal_core.InputError, match="no layout"):
        mmal_core.plot(mmal_core.solve(line.with_line(cycle_time=5)))
