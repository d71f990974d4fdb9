"""`python -m mmal_core.solvers` compiles the solvers, so that no solve has to wait for it."""

from functools import cache

from mmal_core.solvers.loading import load_module


@cache
def _say_once() -> None:
    print("Compiling the solvers for this computer. This happens once.", flush=True)


for module in ("auto", "sequence.search", "paper", "positions.solver"):
    load_module(module, lambda _: _say_once())
load_module("recurrence", lambda _: _say_once(), package="simulation")
