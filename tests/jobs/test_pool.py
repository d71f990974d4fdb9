import os
import sys
from threading import Event
from time import sleep

import pytest

from mmal_core.errors import refusal
from mmal_core.jobs.pool import Job, Pool

PATIENCE = 60


def until_stopped(job):
    while not job.should_stop():
        sleep(0.002)
    return "best so far"


def finish(pool, *jobs):
    for job in jobs:
        pool.stop(job)
    assert all(job.finished.wait(PATIENCE) for job in jobs)


def test_jobs_past_the_size_wait_in_order_and_know_their_place():
    pool = Pool(2)
    jobs = [pool.submit(Job(until_stopped, owner)) for owner in "abcd"]
    assert [job.started for job in jobs] == [True, True, False, False]
    assert [pool.place(job) for job in jobs] == [None, None, 1, 2]
    finish(pool, jobs[0])
    assert [pool.place(job) for job in jobs] == [None, None, None, 1]
    assert jobs[0].outcome == "best so far"
    finish(pool, *jobs)


def test_a_user_with_nothing_running_goes_before_one_who_has_a_turn():
    pool = Pool(2)
    first, second, third, other = (pool.submit(Job(until_stopped, owner)) for owner in "aaab")
    finish(pool, first)
    assert (other.started, third.started) == (True, False)
    finish(pool, second, third, other)


def test_a_job_stopped_in_the_queue_never_runs():
    pool = Pool(1)
    running, waiting = pool.submit(Job(until_stopped)), pool.submit(Job(until_stopped))
    finish(pool, waiting, running)
    assert (waiting.started, waiting.outcome) == (False, None)


def test_abandoned_jobs_end_whether_running_or_waiting():
    pool, gone = Pool(1), Event()
    jobs = [
        pool.submit(Job(until_stopped, is_wanted=lambda: not gone.is_set(), grace=0)) for _ in "ab"
    ]
    next_user = pool.submit(Job(lambda job: 74))
    gone.set()
    assert next_user.finished.wait(PATIENCE)
    assert [(job.stopped, job.started) for job in jobs] == [(True, True), (True, False)]
    assert next_user.outcome == 74


def test_a_short_absence_does_not_end_a_job():
    assert not Job(until_stopped, is_wanted=lambda: False, grace=3600).should_stop()


@pytest.mark.parametrize("error", [refusal("No.", "Fix it."), ZeroDivisionError()])
def test_a_failure_is_kept_and_frees_its_place(error):
    def fail(job):
        raise error

    pool = Pool(1)
    failed, later = pool.submit(Job(fail)), pool.submit(Job(lambda job: 1))
    assert later.finished.wait(PATIENCE)
    assert (failed.error, later.outcome) == (error, 1)


def test_many_jobs_each_get_their_own_answer_within_the_bound():
    pool, at_work, crowds = Pool(3), set(), []

    def square(job):
        at_work.add(job)
        crowds.append(len(at_work))
        sleep(0.002)
        at_work.remove(job)
        return job.owner**2

    jobs = [pool.submit(Job(square, owner)) for owner in range(60)]
    assert all(job.finished.wait(PATIENCE) for job in jobs)
    assert [job.outcome for job in jobs] == [owner**2 for owner in range(60)]
    assert max(crowds) <= 3


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux has priorities by thread.")
def test_a_job_lowers_its_own_priority_and_not_the_servers():
    before = os.nice(0)
    job = Pool(1).submit(Job(lambda job: os.nice(0)))
    assert job.finished.wait(PATIENCE)
    assert (job.outcome, os.nice(0)) == (min(before + 10, 19), before)


def test_an_absent_owners_job_runs_on_until_someone_waits_for_its_place():
    pool = Pool(2, busy_grace=0)
    absent = [pool.submit(Job(until_stopped, is_wanted=lambda: False)) for _ in "abc"]
    assert not any(job.should_stop() for job in absent)
    present = pool.submit(Job(until_stopped))
    assert absent[0].finished.wait(PATIENCE) and absent[0].outcome == "best so far"
    assert (pool.place(present), pool.place(absent[2]), absent[1].stopped) == (None, 1, False)
    finish(pool, *absent, present)
