"""Our cache of compiled kernels. No fault in here may cost more than a compilation.

Numba's own cache misses edits to a kernel's callees, fails on a damaged file or a full disk, and
shares an index between processes. This one has a file for each signature, with a checksum.
It rests on numba's private functions, and cannot be imported where they are missing.
"""

import hashlib
import pickle
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from numba import njit
from numba.core.caching import NullCache
from numba.core.codegen import JITCPUCodegen
from numba.core.compiler import CompileResult
from numba.core.dispatcher import Dispatcher
from numba.core.serialize import dumps

from ..files import write_atomically
from .folders import kernel_folders, writable_kernel_folder

_CHECKSUM_BYTES = hashlib.sha256().digest_size
_NEEDED = (
    (CompileResult, "_rebuild"),
    (CompileResult, "_reduce"),
    (Dispatcher, "enable_caching"),
    (JITCPUCodegen, "magic_tuple"),
    (njit(lambda: None), "_cache"),
)
if not all(hasattr(owner, name) for owner, name in _NEEDED):
    raise ImportError("this version of numba lacks a private function that the cache needs")


class _KernelCache(NullCache):
    def __init__(self, function: Any) -> None:
        self._name = f"{function.__module__}.{function.__qualname__}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        for folder in kernel_folders():
            with suppress(Exception):
                context.refresh()
                name = self._file_name(signature, context.codegen())
                data = (folder / name).read_bytes()
                checksum, content = data[:_CHECKSUM_BYTES], data[_CHECKSUM_BYTES:]
                if hashlib.sha256(content).digest() == checksum:
                    stored_for, compiled = pickle.loads(content)
                    if stored_for == signature:
                        return CompileResult._rebuild(context, *compiled)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        folder = writable_kernel_folder()
        with suppress(Exception):
            if folder is not None and not compiled.library.has_dynamic_globals:
                content = dumps((signature, compiled._reduce()))
                path = folder / self._file_name(signature, compiled.codegen)
                write_atomically(path, [hashlib.sha256(content).digest(), content])

    def _file_name(self, signature: Any, generator: Any) -> str:
        key = repr((self._name, str(signature), generator.magic_tuple()))
        return f"{self._name.rpartition('.')[2]}-{hashlib.sha256(key.encode()).hexdigest()[:16]}"


def keep_compiled(dispatcher: Any) -> None:
    dispatcher._cache = _KernelCache(dispatcher.py_func)


@contextmanager
def replacing_numbas_cache() -> Iterator[None]:
    patched: Any = Dispatcher
    usual, patched.enable_caching = patched.enable_caching, keep_compiled
    try:
        yield
    finally:
        patched.enable_caching = usual
