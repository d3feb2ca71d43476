"""How numba kernels are compiled, cached and stopped."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import intrinsic

from tandem_mip.problems.arrays import Flag
from tandem_mip.problems.kernel_cache import cache_for
from tandem_mip.problems.stopwatch import COMPILER

Function = TypeVar("Function", bound=Callable[..., Any])


def _compile(function: Function, *, cache: bool = True, **options: Any) -> Function:
    compiled = numba.njit(nogil=True, error_model="numpy", **options)(function)
    if isinstance(compiled, numba.core.dispatcher.Dispatcher):
        if cache:
            with suppress(RuntimeError):  # Neither the package nor the home folder is writable.
                compiled._cache = cache_for(function)
        # Left alone, numba compiles a kernel again for each constant that another passes to it.
        template = compiled.get_call_template
        compiled.get_call_template = lambda types, named: template(
            tuple(map(numba.types.unliteral, types)), named
        )
    return cast(Function, compiled)


def kernel(function: Function) -> Function:
    """Compile a function on first use. It runs without the interpreter lock."""
    return _compile(function, no_cfunc_wrapper=True)


def inlined(function: Function) -> Function:
    """A kernel small and hot enough to be pasted into its callers."""
    return _compile(function, forceinline=True, no_cfunc_wrapper=True)


def lean(function: Function) -> Function:
    """An inlined kernel that makes no arrays, and so need not count references to any.

    A private one cannot be called from Python, which saves compiling an entry for it.
    """
    private = {"no_cpython_wrapper": True, "cache": False} if function.__name__[0] == "_" else {}
    return _compile(function, forceinline=True, no_cfunc_wrapper=True, _nrt=False, **private)


def inner(function: Function) -> Function:
    """A kernel that makes no arrays, and that Python must never call. It compiles much faster."""
    return _compile(function, no_cpython_wrapper=True, no_cfunc_wrapper=True, _nrt=False)


def allocating(function: Function) -> Function:
    """An inner kernel that makes arrays. It may return them only to another such kernel."""
    return _compile(function, no_cpython_wrapper=True, no_cfunc_wrapper=True, _nrt=True)


def pasted(function: Function) -> Function:
    """An inner kernel that is compiled only as a part of its callers."""
    return _compile(function, inline="always")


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
