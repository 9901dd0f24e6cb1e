"""Keeping compiled kernels. No fault in here may cost more than a compilation.

Numba's own cache misses edits to a kernel's callees, fails on a damaged file or a full disk, and
shares an index between processes. This one has a file for each signature, with a checksum.
"""

import hashlib
import pickle
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.dispatcher import Dispatcher
from numba.core.serialize import dumps

from ..files import write_atomically
from .folders import kernel_folders, writable_kernel_folder

_CHECKSUM_BYTES = hashlib.sha256().digest_size


class _KernelCache(NullCache):
    def __init__(self, function: Any) -> None:
        self._name = f"{function.__module__}.{function.__qualname__}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        name = self._file_name(signature, context.codegen())
        for folder in kernel_folders():
            with suppress(Exception):
                data = (folder / name).read_bytes()
                checksum, content = data[:_CHECKSUM_BYTES], data[_CHECKSUM_BYTES:]
                if hashlib.sha256(content).digest() == checksum:
                    stored_for, compiled = pickle.loads(content)
                    if stored_for == signature:
                        return CompileResult._rebuild(context, *compiled)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        folder = writable_kernel_folder()
        if folder is not None and not compiled.library.has_dynamic_globals:
            with suppress(Exception):
                content = dumps((signature, compiled._reduce()))
                path = folder / self._file_name(signature, compiled.codegen)
                write_atomically(path, [hashlib.sha256(content).digest(), content])

    def _file_name(self, signature: Any, generator: Any) -> str:
        key = repr((self._name, str(signature), generator.magic_tuple()))
        return f"{self._name.rpartition('.')[2]}-{hashlib.sha256(key.encode()).hexdigest()[:16]}"


def keep_compiled(dispatcher: Any) -> None:
    dispatcher._cache = _KernelCache(dispatcher.py_func)


@contextmanager
def keeping_a_librarys_kernels() -> Iterator[None]:
    """For importing one that asks for numba's cache, which raises where nothing is writable."""
    patched: Any = Dispatcher
    usual, patched.enable_caching = patched.enable_caching, keep_compiled
    try:
        yield
    finally:
        patched.enable_caching = usual
