"""`by_reference` changes nothing. This file goes once no kernel calls it."""

from typing import Any

from mmal_core.solvers.run.jit import inlined


@inlined
def by_reference(named: Any) -> Any:
    return named
