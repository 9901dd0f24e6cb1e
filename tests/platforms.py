"""Other platforms, as far as this one can act them."""

import errno
import os
import sys
import sysconfig
from contextlib import suppress
from pathlib import Path

import pytest

BENCH = Path(sysconfig.get_path("scripts"), "bench")
needs_signals = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no POSIX signals")


def deny_writing_as_windows_does(folder, monkeypatch):
    """`os.access` still allows it, and `tempfile` would try one name after another."""
    usual = os.open

    def refuse(path, flags, *arguments, **options):
        if Path(os.fsdecode(path)).is_relative_to(folder) and flags & (os.O_WRONLY | os.O_RDWR):
            assert sys._getframe(1).f_globals["__name__"] != "tempfile", "this hangs on Windows"
            raise PermissionError(errno.EACCES, "Permission denied", str(path))
        return usual(path, flags, *arguments, **options)

    monkeypatch.setattr(os, "open", refuse)


def link_or_skip(target, link):
    with suppress(OSError):
        os.symlink(target, link)
    if not os.path.islink(link):
        pytest.skip("on Windows a symbolic link takes a privilege")


def run_first_in_children(code, folder, monkeypatch):
    (folder / "sitecustomize.py").write_text(code)
    monkeypatch.syspath_prepend(folder)
