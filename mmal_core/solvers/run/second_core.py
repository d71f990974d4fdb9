"""Compile on two cores. A process compiles one kernel at a time, so this takes a second process."""

import atexit
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress

from numba.core import event

from mmal_core.machine import local_cores
from mmal_core.solvers.run.children import start_child

_PATIENCE = 60  # Seconds to wait for the child, once this process has done its own part.


def warm_up_both(first: Callable[[], None], second: Callable[[], None]) -> None:
    """If `first` has to compile, a child meanwhile leaves the kernels of `second` on disk.

    Should the child fail or hang, they are compiled here.
    """
    starter = _ChildStarter(second)
    with event.install_listener("numba:compile", starter):
        first()
    if child := starter.child:
        with suppress(subprocess.TimeoutExpired):
            child.wait(_PATIENCE)
        child.kill()
        child.communicate()
    second()


class _ChildStarter(event.Listener):
    """Starts the child when numba first compiles, which it does not if the code is on disk."""

    def __init__(self, work: Callable[[], None]) -> None:
        self._code = f"from {work.__module__} import {work.__name__} as work; work()"
        self._is_due = local_cores() > 1
        self.child: subprocess.Popen[bytes] | None = None

    def on_start(self, event: event.Event) -> None:
        if self._is_due:
            self._is_due = False
            with suppress(OSError):
                command = [sys.executable, "-P", "-c", self._code]
                self.child = start_child(command, stdout=subprocess.DEVNULL)
                atexit.register(self.child.kill)

    def on_end(self, event: event.Event) -> None:
        pass
