"""Keeping compiled kernels: in our cache, or in numba's where its version has no room for ours."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import Any

import numba

from .folders import writable_kernel_folder

try:
    from .checked_cache import keep_compiled, replacing_numbas_cache

    HAS_CHECKED_CACHE = True
except ImportError:
    HAS_CHECKED_CACHE = False


def cached_kernel(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    kernel = numba.njit(**options)(function)
    if kernel is function:  # It is, with NUMBA_DISABLE_JIT.
        return kernel
    if HAS_CHECKED_CACHE:
        keep_compiled(kernel)
    elif (folder := writable_kernel_folder()) is not None:
        with suppress(Exception), _numbas_cache_in_our_folder():
            cached = numba.njit(cache=True, **options)(function)
            if Path(cached.stats.cache_path).is_relative_to(folder):  # Elsewhere it goes stale.
                return cached
    return kernel


def keeping_a_librarys_kernels() -> AbstractContextManager[None]:
    """For importing one that asks for numba's cache, which raises where nothing is writable."""
    return replacing_numbas_cache() if HAS_CHECKED_CACHE else _numbas_cache_in_our_folder()


@contextmanager
def _numbas_cache_in_our_folder() -> Iterator[None]:
    """Numba misses edits to a kernel's callees, but our folder's name changes with any edit."""
    usual = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(writable_kernel_folder() or usual)
    try:
        yield
    finally:
        numba.config.CACHE_DIR = usual
