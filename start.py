"""Set MMAL up if need be, and start the dashboard: `python start.py`.

This file uses only the standard library, and an old Python can run it far enough to be told so.
Its arguments go to `mmal app`. MMAL_VENV names another place for the virtual environment.
"""

import hashlib
import os
import subprocess
import sys
import sysconfig
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parent


def obstacle(version: "tuple[int, ...]", platform: str, machine: str) -> "str | None":
    """Why the libraries cannot be installed for this Python, if they cannot."""
    if version < (3, 11):
        return "MMAL needs Python 3.11 or later."
    if platform == "win-arm64":
        return (
            "MMAL needs pyarrow, which is not made for ARM Python on Windows. "
            "Install the 64-bit (x64) Python, which runs on this computer too, and start with that."
        )
    if platform.startswith("macosx") and machine == "x86_64" and version >= (3, 14):
        return "On an Intel Mac, MMAL needs Python 3.11, 3.12 or 3.13: numba supports no later one."
    return None


def environment() -> Path:
    """Windows limits paths to 260 characters, so this is short wherever the checkout lies."""
    return Path(os.environ.get("MMAL_VENV") or "~/.mmal-venv").expanduser().absolute()


def set_up(venv: Path) -> Path:
    """The environment's Python. Nothing is fetched unless something has changed since last time."""
    python = venv / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    stamp = venv / "mmal-installed"
    if not _has_pip(python):  # It is new, was interrupted, or its Python has been uninstalled.
        print(f"Making a virtual environment in {venv}.", flush=True)
        subprocess.run([sys.executable, "-m", "venv", str(venv)], check=True)
        stamp.unlink(missing_ok=True)
    if not stamp.exists() or stamp.read_text() != _fingerprint():
        print("Installing MMAL's libraries. This needs the internet.", flush=True)
        install = ["install", "--prefer-binary", "--editable", str(CHECKOUT)]
        subprocess.run([str(python), "-m", "pip", *install], check=True)
        stamp.write_text(_fingerprint())
    return python


def _has_pip(python: Path) -> bool:
    command = [str(python), "-c", "import pip"]
    return python.exists() and subprocess.call(command, stderr=subprocess.DEVNULL) == 0


def _fingerprint() -> str:
    files = [(CHECKOUT / name).read_bytes() for name in ("requirements.txt", "pyproject.toml")]
    return hashlib.sha256(b"".join([os.fsencode(CHECKOUT), *files])).hexdigest()


def main() -> None:
    machine = os.uname().machine if hasattr(os, "uname") else ""
    if reason := obstacle(sys.version_info[:2], sysconfig.get_platform(), machine):
        sys.exit(reason)
    try:
        python = str(set_up(environment()))
        subprocess.run([python, "-P", "-m", "mmal_core.solvers"], check=True)
        command = [python, "-P", "-m", "mmal_core", "app", *sys.argv[1:]]
        if os.name == "posix":
            os.execv(python, command)  # Signals then reach the server itself.
        sys.exit(subprocess.call(command))
    except subprocess.CalledProcessError:
        sys.exit("MMAL could not be set up. Mend the cause shown above, and run this again.")
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
