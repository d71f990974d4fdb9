"""Let a kernel hand its named arrays to its pieces by reference.

numba passes a named tuple as all its members, hundreds of words at each call, and that takes most
of the time to compile. Once the pieces are inlined, the machine code is the same either way.

Such a kernel must hold no closure or comprehension. numba then runs its removal of dead code, which
does not see that a reference's arrays are the caller's, and drops what is written to them.
"""

from typing import Any, TypeVar

from numba import extending, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate

Named = TypeVar("Named", bound=tuple[Any, ...])


def by_reference(named: Named) -> Named:
    """The same named tuple, whose members can be read until the calling kernel returns."""
    return named


class _Reference(types.Type):
    def __init__(self, named: Any) -> None:
        self.named = named
        super().__init__(f"Reference({named})")


@extending.register_model(_Reference)
class _Pointer(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, reference: Any) -> None:
        target = manager.lookup(reference.named).get_value_type()
        super().__init__(manager, reference, target.as_pointer())


@extending.type_callable(by_reference)
def _typed(_context: Any) -> Any:
    return lambda named: _Reference(named)


@extending.lower_builtin(by_reference, types.BaseNamedTuple)
def _place_on_stack(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
    return cgutils.alloca_once_value(builder, arguments[0])


def _member(reference: _Reference, name: str) -> tuple[int, Any]:
    index = reference.named.fields.index(name)
    member = reference.named.types[index]
    return index, _Reference(member) if isinstance(member, types.BaseNamedTuple) else member


@extending.infer_getattr
class _Members(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:  # type: ignore[override]
        return _member(reference, name)[1] if name in reference.named.fields else None


@extending.lower_getattr_generic(_Reference)
def _read_member(_context: Any, builder: Any, reference: Any, pointer: Any, name: str) -> Any:
    index, member = _member(reference, name)
    address = cgutils.gep_inbounds(builder, pointer, 0, index)
    return address if isinstance(member, _Reference) else builder.load(address)
