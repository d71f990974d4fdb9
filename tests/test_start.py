"""start.py, with the commands that it would run noted and not run."""

import subprocess

import pytest

import start


@pytest.mark.parametrize(
    ("version", "platform", "machine", "advice"),
    [
        ((3, 10), "linux-x86_64", "x86_64", "3.11 or later"),
        ((3, 13), "win-arm64", "", "x64"),
        ((3, 14), "macosx-10.15-universal2", "x86_64", "Intel Mac"),
        ((3, 14), "macosx-10.15-universal2", "arm64", None),
        ((3, 11), "win-amd64", "", None),
    ],
)
def test_a_python_that_cannot_work_is_told_so(version, platform, machine, advice):
    said = start.obstacle(version, platform, machine)
    assert advice in said if advice else said is None


def test_it_installs_only_when_something_has_changed(tmp_path, monkeypatch):
    for name in ("requirements.txt", "pyproject.toml"):
        (tmp_path / name).write_text("first")
    monkeypatch.setattr(start, "CHECKOUT", tmp_path)

    def modules_run(has_pip=True):
        modules = []
        monkeypatch.setattr(start, "_has_pip", lambda _: has_pip)
        monkeypatch.setattr(subprocess, "run", lambda command, check: modules.append(command[2]))
        start.set_up(tmp_path)
        return modules

    assert modules_run(has_pip=False) == ["venv", "pip"]
    assert modules_run() == []
    (tmp_path / "requirements.txt").write_text("second")
    assert modules_run() == ["pip"]
    assert modules_run(has_pip=False) == ["venv", "pip"]
