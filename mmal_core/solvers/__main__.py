"""`python -m mmal_core.solvers` compiles the solvers, so that no solve has to wait for it."""

from mmal_core.solvers.loading import load_solver

load_solver("auto")
load_solver("isa")
