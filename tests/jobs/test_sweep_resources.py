"""A sweep is one job, on this machine or on a cluster that may go away."""

import os
from threading import current_thread

import pytest

from mmal_core import Result, Settings
from mmal_core.analysis import sweep
from mmal_core.analysis.sweep import Axis
from tests.lines import paper_example


def test_a_sweep_takes_the_threads_and_memory_of_one_solve(monkeypatch):
    threads, budgets = set(), set()

    def solve(instance, settings, **_):
        threads.add(current_thread())
        budgets.add((settings.threads, settings.memory_limit_mb))
        return Result(instance=instance, strategy=settings.strategy, solver="", status="unknown")

    monkeypatch.setattr(sweep, "solve", solve)
    monkeypatch.setattr(sweep, "load_solver", lambda *_: None)
    monkeypatch.setattr(sweep, "local_cores", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    assert sweep.sweep(paper_example(), Axis(), range(9, 29), Settings()).fraction == 1
    assert len(threads) <= 2 and budgets == {(1, 1024)}


@pytest.mark.slow
def test_a_sweep_that_loses_its_scheduler_keeps_its_points_and_finishes_here(caplog):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address=None,
    ) as cluster:

        def lose_it(so_far):
            if len(so_far.points) == 2:
                cluster.close()

        address, line = cluster.scheduler_address, paper_example()
        found = sweep.sweep(line, Axis(), range(9, 13), scheduler=address, on_point=lose_it)
    assert len(found.points) == 8 and "without its cluster" in caplog.text
    assert [result.cost for result in found.at(9).values()] == [105, 74]
