"""Compiling kernels with numba, and stopping the clock while it happens."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba.core import event

from . import timing
from .cache import cached_kernel

Function = TypeVar("Function", bound=Callable[..., Any])


def _compiler(**options: Any) -> Callable[[Function], Function]:
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}

    def decorate(function: Function) -> Function:
        return cast(Function, cached_kernel(function, options))

    return decorate


kernel = _compiler()
# Reorders arithmetic and assumes finite values: for searches, never for a bound.
fast_kernel = _compiler(fastmath=True)
# Also for a kernel that mostly calls others: each layer of calls is optimised all over again.
inline_kernel = _compiler(fastmath=True, inline="always")


class _Listener(event.Listener):
    """Numba holds its compiler lock while it compiles, and while it loads what it compiled."""

    def on_start(self, started: Any) -> None:
        if started.kind == "numba:compile":
            timing.announce("compiling")
        else:
            timing.pause()

    def on_end(self, ended: Any) -> None:
        if ended.kind != "numba:compile":
            timing.resume()


event.register("numba:compiler_lock", _Listener())
event.register("numba:compile", _Listener())
