"""Letting a team's threads share work inside one kernel.

An iteration can take less time than waking a Python thread, so they meet at a spinning barrier.
A gate holds three counters, and then a cache line for each star's claim.
"""

import ctypes
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import binding
from numba import types
from numba.extending import intrinsic

from ..arrays import Ints
from .compiled import kernel
from .team import Team

ARRIVED, PASSAGES, ABANDONED = range(3)
_LINE = 8
_SPINS_BEFORE_YIELD = 20_000

# Bound by name, because a kernel that holds a function's address cannot be cached.
if sys.platform == "win32":
    _yield = ctypes.windll.kernel32.SwitchToThread
else:
    _yield = ctypes.CDLL(None).sched_yield
binding.add_symbol("srflp_yield", ctypes.cast(_yield, ctypes.c_void_p).value)
_give_way = types.ExternalFunction("srflp_yield", types.int32())


def together(team: Team, stars: int, work: Callable[[int, Ints], object]) -> None:
    """Call `work(member, gate)` on every member."""
    gate = np.zeros(_LINE * (stars + 1), np.int64)

    def guarded(member: int) -> None:
        try:
            work(member, gate)
        except BaseException:
            gate[ABANDONED] = 1
            raise

    try:
        team.each(guarded)
    finally:
        gate[ABANDONED] = 1  # Frees the others if the caller was interrupted before it began.


def _counter(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.gep(data, [arguments[1]])


def _atomic(operation: str) -> Any:
    """An update of one counter that returns what it held before."""

    @intrinsic
    def update(_: Any, gate: Any, counter: Any, value: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            address = _counter(context, builder, signature, arguments)
            return builder.atomic_rmw(operation, address, arguments[2], "seq_cst")

        return types.int64(gate, types.intp, types.int64), emit

    return update


_add, _swap = _atomic("add"), _atomic("xchg")


@intrinsic
def _read(_: Any, gate: Any, counter: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load_atomic(_counter(context, builder, signature, arguments), "acquire", 8)

    return types.int64(gate, types.intp), emit


@kernel
def next_star(gate: Ints, member: int, members: int, count: int, tried: int) -> tuple[int, int]:
    """Claim one of `count` stars, or −1 if all are taken until the next `meet`.

    Pass on the second number as `tried`. Each member starts from its own end of its own
    stretch, so it mostly gets the stars that are in its cache already.
    """
    passage = _read(gate, PASSAGES) + 1
    while tried < count:
        start = (member + member % 2) * count // members
        star = (start - 1 - tried if member % 2 else start + tried) % count
        tried += 1
        if _read(gate, _claim(star)) != passage and _swap(gate, _claim(star), passage) != passage:
            return star, tried
    return -1, tried


@kernel
def share(count: int, member: int, members: int) -> tuple[int, int]:
    """The first of a member's stretch of `count` things, and the first past it."""
    return member * count // members, (member + 1) * count // members


@kernel
def _claim(star: int) -> int:
    return _LINE * (star + 1)


@kernel
def meet(gate: Ints, members: int) -> None:
    """Wait for the whole team, unless a member has failed and will never come."""
    passages = _read(gate, PASSAGES)
    if _add(gate, ARRIVED, 1) == members - 1:
        gate[ARRIVED] = 0
        _add(gate, PASSAGES, 1)
    spins = 0
    while _read(gate, PASSAGES) == passages and not _read(gate, ABANDONED):
        spins += 1
        if spins > _SPINS_BEFORE_YIELD:
            _give_way()
