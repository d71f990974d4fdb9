import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from dataclasses import replace

import pytest
from distributed import Client, LocalCluster

from mmal_core import InputError
from mmal_core.experiments.batch import Journal, run_batch
from mmal_core.experiments.plan import Plan, generated_cases
from mmal_core.jobs.executors import open_executor, stop_flag

pytestmark = pytest.mark.slow

PATIENCE = 180


@contextmanager
def worker(address, folder):
    command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--no-nanny"]
    command += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    command += ["--nthreads", "1", "--local-directory", folder]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """A real scheduler's address, and its two worker processes."""
    with ExitStack() as stack:
        scheduler = stack.enter_context(
            LocalCluster(
                n_workers=0,
                host="127.0.0.1",
                protocol="tcp://",
                scheduler_port=0,
                dashboard_address=None,
                scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            )
        )
        address = scheduler.scheduler_address
        folder = tmp_path_factory.mktemp("dask")
        workers = [stack.enter_context(worker(address, folder)) for _ in range(2)]
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=PATIENCE)
        yield address, workers


def test_a_cluster_that_loses_a_worker_gives_the_rows_of_a_local_run(cluster, tmp_path):
    address, workers = cluster
    plan = Plan(cases=generated_cases(["8x2", "15x3"], 3), work_limit=0.1, seed=3)

    def end_a_worker_midway(saved):
        if saved == len(plan.trials) // 3:
            workers[0].kill()

    with open_executor() as executor:
        local = run_batch(plan, Journal(tmp_path / "local"), executor)
    with open_executor(address) as executor:
        remote = run_batch(
            plan, Journal(tmp_path / "remote"), executor, on_count=end_a_worker_midway
        )
    assert workers[0].poll() is not None
    assert len(local) == 36
    assert all(row.cost for row in local)
    assert [replace(row, seconds=0) for row in remote] == [replace(row, seconds=0) for row in local]


def test_stop_reaches_a_job_on_the_cluster_named_in_the_settings(cluster, monkeypatch):
    def wait_for(should_stop):
        while not should_stop():
            time.sleep(0.05)
        return sys.argv[0]

    monkeypatch.setenv("MMAL_SCHEDULER", cluster[0])
    with open_executor() as executor:
        flag = stop_flag(executor)
        job = executor.submit(wait_for, flag.is_set)
        assert not job.done()
        flag.set()
        assert "dask_worker" in job.result(PATIENCE)


def test_a_scheduler_that_does_not_answer_is_named():
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(InputError, match=address), open_executor(address, connect_seconds=0.3):
            pass
