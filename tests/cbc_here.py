"""`cbc` without its child process, which takes longer to start than a tiny line takes."""

from mmal_core.solvers import cbc
from mmal_core.solvers.cbc.child import Job
from mmal_core.solvers.cbc.rounds import Rounds


def solve_in_this_process(run):
    job = Job(run.problem, run.settings, run.placement, run.cost)
    Rounds(job, lambda *message: cbc._take(run, message)).run()
