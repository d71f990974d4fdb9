"""Compile a piece of a kernel only as part of that kernel.

numba optimises each function and turns it into machine code, together with all that it calls. So a
piece that lies five calls deep would be compiled six times, and used once.
"""

from collections.abc import Callable
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.types import unliteral


class _ForLinkingOnly(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """Keep the code as it is for the callers, and let the optimiser drop this copy."""
        own: Any = self._final_module
        self._shared_module = own.clone()
        for module, linkage in ((self._shared_module, "linkonce_odr"), (own, "internal")):
            for function in module.functions:
                if not function.is_declaration:
                    function.linkage = linkage
        super()._optimize_final_module()


class PieceCompiler(Compiler):
    def __init__(self, typing: Any, target: Any, _library: Any, *more: Any) -> None:
        super().__init__(typing, target, _ForLinkingOnly(target.codegen(), "piece"), *more)


def for_any_constant(resolve: Callable[..., Any]) -> Callable[..., Any]:
    """numba would otherwise compile a piece anew for each constant that it is called with."""
    return lambda arguments, named: resolve([*map(unliteral, arguments)], named)
