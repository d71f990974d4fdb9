"""Where batches and sweeps run: on the local cores, or on a Dask cluster."""

from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from threading import Event
from typing import Any, Protocol
from weakref import WeakKeyDictionary

from mmal_core import config
from mmal_core.errors import refusal
from mmal_core.machine import local_cores

_clients: WeakKeyDictionary[Executor, Any] = WeakKeyDictionary()


class StopFlag(Protocol):
    """A signal to stop. A job is given its `is_set` as `should_stop`."""

    def set(self) -> None: ...

    def is_set(self) -> bool: ...


@contextmanager
def open_executor(
    scheduler: str | None = None, workers: int | None = None, *, connect_seconds: float = 10.0
) -> Iterator[Executor]:
    """An executor on the Dask scheduler given here or in the settings, or else on local threads.

    Threads use every core, because the solvers work outside the GIL. `workers` counts them, and is
    by default the number of cores. Leaving the block drops the jobs that have not started. For a
    cluster, jobs and their answers must be picklable; Dask reruns the jobs of a lost worker.
    """
    if address := scheduler or config.scheduler():
        with _cluster(address, connect_seconds) as executor:
            yield executor
        return
    with local_threads(workers) as executor:
        yield executor


@contextmanager
def local_threads(workers: int | None = None) -> Iterator[Executor]:
    if workers is not None and workers < 1:
        raise refusal(f"The number of workers is {workers}.", "Use 1 or more.", "workers")
    threads = ThreadPoolExecutor(workers or local_cores(), thread_name_prefix="mmal")
    try:
        yield threads
    finally:
        threads.shutdown(cancel_futures=True)


def stop_flag(executor: Executor) -> StopFlag:
    """A flag that this executor's jobs can see, wherever they run. Set it inside the block."""
    if executor not in _clients:
        return Event()
    import distributed

    return _ClusterFlag(distributed.Event(client=_clients[executor]))


def is_lost(executor: Executor) -> bool:
    """Whether the executor's scheduler has gone away."""
    return executor in _clients and _clients[executor].status != "running"


@dataclass(frozen=True)
class _ClusterFlag:
    event: Any

    def set(self) -> None:
        """Do nothing if the scheduler has gone, since there is then nobody left to tell."""
        with suppress(OSError, RuntimeError):
            if self.event.client.status == "running":
                self.event.set()

    def is_set(self) -> bool:
        return self.event.is_set()


@contextmanager
def _cluster(address: str, connect_seconds: float) -> Iterator[Executor]:
    try:
        import distributed
    except ImportError:
        fix = "Install MMAL with its 'cluster' extra, or name no scheduler."
        raise refusal("Running on a cluster needs Dask.", fix, "scheduler") from None
    try:
        client = distributed.Client(address, timeout=connect_seconds, set_as_default=False)
    except (OSError, ValueError) as error:
        fix = "Check that it runs, and give the address that it prints, such as tcp://host:8786."
        raise refusal(f"No Dask scheduler answers at '{address}'.", fix, "scheduler") from error
    with client:
        executor = client.get_executor(pure=False)
        _clients[executor] = client
        try:
            yield executor
        finally:
            executor.shutdown(wait=False)
