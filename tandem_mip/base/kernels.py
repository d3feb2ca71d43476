"""How numba kernels are compiled, cached and stopped. docs/architecture.md compares the four
decorators."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import intrinsic, register_jitable

from tandem_mip.base.array_types import Flag
from tandem_mip.base.stopwatch import COMPILER

Function = TypeVar("Function", bound=Callable[..., Any])


def _known(**options: Any) -> dict[str, Any]:
    """Those of numba's private options that this release of it has. They only save time."""
    known = getattr(getattr(numba.core, "cpu", None), "CPUTargetOptions", None)
    return {name: value for name, value in options.items() if hasattr(known, name)}


def kernel(function: Function) -> Function:
    """Python may call it, and it may make arrays. It is cached, and runs without the GIL."""
    options = _known(no_cfunc_wrapper=True, _nrt=True)
    compiled = numba.njit(nogil=True, error_model="numpy", **options)(function)
    # Without a writable folder, or with other internals in numba, every process compiles anew.
    with suppress(RuntimeError, ImportError, AttributeError):
        from tandem_mip.base.kernel_cache import cache_for

        compiled._cache = cache_for(function)
    return cast(Function, compiled)


def inner(function: Function) -> Function:
    """A part of a kernel that makes no arrays, and so need not count references to any."""
    return cast(Function, register_jitable(error_model="numpy", **_known(_nrt=False))(function))


def inlined(function: Function) -> Function:
    """An `inner` part on a hot path, which LLVM must copy into its callers."""
    options = _known(forceinline=True, _nrt=False)
    return cast(Function, register_jitable(error_model="numpy", **options)(function))


def pasted(function: Function) -> Function:
    """A link in a long chain of calls. Numba would optimise all below it once more."""
    return cast(Function, numba.njit(inline="always", error_model="numpy")(function))


@intrinsic  # type: ignore[untyped-decorator]
def _read_afresh(_typing: Any, flag: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        return builder.load_atomic(array.data, "monotonic", 1)

    return numba.uint8(flag), build


@inlined
def halted(halt: Flag) -> bool:
    """Whether another thread has raised the flag. A plain read could be hoisted out of a loop."""
    return bool(_read_afresh(halt))


class _Callbacks(event.Listener):  # type: ignore[misc]
    def __init__(self, start: Callable[[], None], end: Callable[[], None]) -> None:
        self._start, self._end = start, end

    def on_start(self, _event: Any) -> None:
        self._start()

    def on_end(self, _event: Any) -> None:
        self._end()


event.register("numba:compiler_lock", _Callbacks(COMPILER.enter, COMPILER.leave))
event.register("numba:compile", _Callbacks(COMPILER.note_compilation, lambda: None))
