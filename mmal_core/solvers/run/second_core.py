"""Compile on two cores. A process compiles one kernel at a time, so this takes a second process."""

import os
import subprocess
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pkgutil import resolve_name
from threading import Thread

from numba.core import event

from mmal_core.machine import local_cores
from mmal_core.solvers.run.children import start_child


def warm_up_both(first: Callable[[], None], second: Callable[[], None]) -> None:
    """If `first` has to compile, a child meanwhile leaves the kernels of `second` on disk.

    Should the child fail, they are compiled here.
    """
    with ExitStack() as children, event.install_listener("numba:compile", _Aside(second, children)):
        first()
    second()


class _Aside(event.Listener):
    def __init__(self, work: Callable[[], None], children: ExitStack) -> None:
        self._command = [sys.executable, "-P", "-m", __name__, f"{work.__module__}:{work.__name__}"]
        self._children, self._is_due = children, local_cores() > 1

    def on_start(self, event: event.Event) -> None:
        if self._is_due:
            self._is_due = False
            with suppress(OSError):
                child = start_child(self._command, stdout=subprocess.DEVNULL)
                self._children.enter_context(child)
                self._children.callback(child.wait)  # before its input is closed

    def on_end(self, event: event.Event) -> None:
        pass


def _end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


if __name__ == "__main__":
    Thread(target=_end_with_parent, daemon=True).start()
    resolve_name(sys.argv[1])()
