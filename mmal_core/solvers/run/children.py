"""Further Python processes that work for this one."""

import os
import subprocess
import sys
from collections.abc import Sequence

# Ctrl+C is for the caller to handle. A new session keeps it from the child, except on Windows.
if sys.platform == "win32":
    _WINDOWS_FLAGS = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
else:
    _WINDOWS_FLAGS = 0


def start_child(command: Sequence[str], stdout: int) -> subprocess.Popen[bytes]:
    """Start a process that imports what this one would."""
    return subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=stdout,
        stderr=subprocess.DEVNULL,
        env={
            **os.environ,
            "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
            "OPENBLAS_NUM_THREADS": "1",
        },
        start_new_session=True,
        creationflags=_WINDOWS_FLAGS,
    )
