import os
import subprocess

import pytest

from mmal_core.cli import main


@pytest.fixture
def started(monkeypatch):
    """`started(*flags)` is the command that `mmal app` would run."""

    def start(*flags):
        commands = []
        with monkeypatch.context() as patch, pytest.raises(SystemExit):
            patch.setattr(os, "execv", lambda *_: None)
            patch.setattr(subprocess, "call", lambda command: commands.append(command) or 0)
            main(["app", *flags])
        return commands[0]

    return start


@pytest.mark.parametrize(
    ("setting", "flags", "address"),
    [("", [], "localhost"), ("0.0.0.0", [], "0.0.0.0"), ("0.0.0.0", ["--host", "::1"], "::1")],
)
def test_the_address_is_the_flag_or_streamlits_setting(
    setting, flags, address, started, monkeypatch
):
    monkeypatch.setenv("STREAMLIT_SERVER_ADDRESS", setting)
    command = started(*flags)
    assert command[command.index("--server.address") + 1] == address


@pytest.mark.slow
def test_a_file_in_the_current_folder_is_not_taken_for_a_module(started, tmp_path):
    (tmp_path / "numbers.py").write_text("raise SystemExit('Imported by mistake.')")
    assert subprocess.run([*started(), "--help"], cwd=tmp_path, check=False).returncode == 0
