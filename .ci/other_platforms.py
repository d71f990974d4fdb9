"""Resolves requirements.txt for Windows and macOS, from wheels alone. Nothing is installed.

pip judges environment markers by the computer that it runs on, so uv does the resolving. It is
given pip's index, if one is configured.
"""

import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from packaging.requirements import Requirement


class Platform(NamedTuple):
    name: str
    target: str  # As uv calls it.
    machine: str
    macos: int | None = None
    has_cbc: bool = True


# ARM Windows runs the x64 Python, for the reason that the README gives. Python may call the
# machine ARM64 all the same.
PLATFORMS = [
    Platform("Windows, x64", "x86_64-pc-windows-msvc", "AMD64"),
    Platform("Windows, ARM with the x64 Python", "x86_64-pc-windows-msvc", "ARM64"),
    Platform("macOS 13, Intel", "x86_64-apple-darwin", "x86_64", 13, has_cbc=False),
    Platform("macOS 13, ARM", "aarch64-apple-darwin", "arm64", 13, has_cbc=False),
    Platform("macOS 14, ARM", "aarch64-apple-darwin", "arm64", 14, has_cbc=False),
    Platform("macOS 15, Intel", "x86_64-apple-darwin", "x86_64", 15),
    Platform("macOS 15, ARM", "aarch64-apple-darwin", "arm64", 15),
]
PYTHONS = ("3.11", "3.13")


def requirements_on(platform: Platform) -> list[str]:
    """uv does not know the version of macOS as a marker gives it, so ours are judged here."""
    markers = {"sys_platform": "win32", "platform_machine": platform.machine}
    if platform.macos:
        kernel = f"Darwin Kernel Version {platform.macos + 9}.6.0: root:xnu"
        markers |= {"sys_platform": "darwin", "platform_version": kernel}
    lines = (Path(__file__).parents[1] / "requirements.txt").read_text().splitlines()
    stated = [Requirement(line) for line in lines if not line.startswith("#")]
    wanted = [each for each in stated if not each.marker or each.marker.evaluate(markers)]
    return [f"{each.name}{each.specifier}" for each in wanted]


def pips_index() -> dict[str, str]:
    command = [sys.executable, "-m", "pip", "config", "get", "global.index-url"]
    configured = subprocess.run(command, capture_output=True, text=True).stdout.strip()
    index = os.environ.get("PIP_INDEX_URL") or configured
    return {"UV_DEFAULT_INDEX": index} if index else {}


def resolve(platform: Platform, python: str, settings: dict[str, str]) -> list[str]:
    """The chosen versions, such as `numba==0.62.1`."""
    command = [sys.executable, "-m", "uv", "pip", "compile", "-", "--only-binary", ":all:"]
    command += ["--python-platform", platform.target, "--python-version", python]
    command += ["--no-python-downloads", "--no-annotate", "--no-header"]
    done = subprocess.run(
        command,
        input="\n".join(requirements_on(platform)),
        env={**settings, "MACOSX_DEPLOYMENT_TARGET": f"{platform.macos or 13}.0"},
        capture_output=True,
        text=True,
    )
    if done.returncode:
        sys.exit(f"{platform.name}, Python {python}:\n{done.stderr}")
    return done.stdout.split()


def main() -> None:
    settings = {**pips_index(), **os.environ}
    for platform in PLATFORMS:
        for python in PYTHONS:
            chosen = resolve(platform, python, settings)
            has_cbc = any(each.startswith("cbcbox==") for each in chosen)
            assert has_cbc == platform.has_cbc, platform
            print(f"{platform.name}, Python {python}: {len(chosen)} wheels, CBC: {has_cbc}")


if __name__ == "__main__":
    main()
