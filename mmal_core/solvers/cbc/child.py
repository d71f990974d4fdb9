"""The process that CBC runs in, and what it is told and says.

It is a plain subprocess, so it starts from any thread or daemon process and never imports the
caller's main script. It ends by itself when its input closes, as it does if the caller is killed.
"""

import json
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from queue import Empty, SimpleQueue
from threading import Thread
from typing import IO, Any, Literal, cast

from mmal_core.model.layout import Layout
from mmal_core.model.settings import Settings
from mmal_core.solvers.problem.arrays import Ints, Problem
from mmal_core.solvers.run.children import start_child

COMMAND = (sys.executable, "-P", "-m", "mmal_core.solvers.cbc.worker")
_POLL_SECONDS = 0.05

Kind = Literal[
    "searching",  # The model is built.
    "layout",  # A placement.
    "bound",  # No layout costs less.
    "proof",  # The optimum, or inf if there is no layout.
    "note",  # A remark for the user.
    "end",
]
Message = tuple[Kind, Any]


@dataclass(frozen=True, eq=False)
class Job:
    """A problem, with the best placement so far and its cost: None and inf if there is none."""

    problem: Problem
    settings: Settings
    placement: Ints | None
    cost: float

    def search(self, send: Callable[[Kind, Any], None]) -> Callable[[], None]:
        """What the child runs. This loads `mip`, so only the child may ask."""
        from mmal_core.solvers.cbc.rounds import Rounds

        return Rounds(self, send).run

    def read(self, placement: Ints) -> Ints | Layout:
        """A placement from the child, as a run takes it."""
        return placement


class Child:
    """Use it in a `with` block, which ends the process whatever it is doing."""

    def __init__(self, job: Job) -> None:
        self._inbox: SimpleQueue[Message | None] = SimpleQueue()
        self._process = start_child(COMMAND, stdout=subprocess.PIPE)
        self._input = cast(IO[bytes], self._process.stdin)
        self._output = cast(IO[bytes], self._process.stdout)
        self._talk = Thread(target=self._exchange, args=(job,), daemon=True)
        self._talk.start()

    def __enter__(self) -> "Child":
        return self

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        self._process.wait()
        self._talk.join(timeout=0.5)
        with suppress(OSError):
            self._input.close()
        self._output.close()

    def messages(self, until: Callable[[], bool]) -> Iterator[Message]:
        """Yield what the child says. Raises `ChildProcessError` if it dies first."""
        while not until():
            try:
                message = self._inbox.get(timeout=_POLL_SECONDS)
            except Empty:
                continue
            if message is None:
                with suppress(subprocess.TimeoutExpired):
                    self._process.wait(timeout=0.5)
                raise ChildProcessError(f"It ended with code {self._process.returncode}.")
            if message[0] == "end":
                return
            yield message

    def _exchange(self, job: Job) -> None:
        with suppress(OSError, ValueError):
            pickle.dump(job, self._input)
            self._input.flush()
            for line in self._output:
                if line.startswith(b'["'):  # Python's start-up hooks may print before we can.
                    self._inbox.put(json.loads(line))
        self._inbox.put(None)
