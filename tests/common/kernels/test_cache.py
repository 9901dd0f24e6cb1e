"""A fault of the kernels' cache costs a compilation, and never a result."""

import errno
import os
import shutil
import subprocess
import sys
import tempfile
import threading

import numba
import pytest

import srflp
from srflp.common.kernels import cache as caching
from srflp.common.kernels import compiled, folders, timing
from tests.helpers import copy_of_the_project
from tests.platforms import deny_writing_as_windows_does


def double(value):
    return 2 * value


@pytest.fixture
def cache(tmp_path, monkeypatch):
    def forget():
        folders.kernel_folders.cache_clear()
        folders.writable_kernel_folder.cache_clear()

    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "kernels"))
    forget()
    yield tmp_path / "kernels"
    forget()


def compiles():
    """Whether a new process would have to."""
    kernel = compiled.kernel(double)
    assert kernel(21) == 42
    return bool(kernel.stats.cache_misses)


@pytest.mark.parametrize(
    "damage", [lambda _: b"", lambda data: data[:200], lambda data: data[:-9] + b"!" + data[-8:]]
)
def test_a_damaged_file_costs_one_compilation(cache, damage):
    assert [compiles(), compiles()] == [True, False]
    (path,) = cache.rglob("double-*")
    path.write_bytes(damage(path.read_bytes()))
    assert [compiles(), compiles()] == [True, False]


def test_a_full_disk_costs_a_compilation(cache, monkeypatch):
    def sync(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", sync)
    assert [compiles(), compiles()] == [True, True]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no user IDs or modes")
@pytest.mark.parametrize(("mode", "kept"), [(0o700, True), (0o777, False)])
def test_without_a_home_only_a_private_folder_will_do(cache, tmp_path, monkeypatch, mode, kept):
    cache.write_text("No folder can be made here.")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    (spare := tmp_path / f"srflp-kernels-{os.getuid()}").mkdir()
    spare.chmod(mode)
    assert [compiles(), compiles()] == [True, not kept]


def test_the_notice_promises_no_reuse_where_nothing_is_kept(cache, capsys, monkeypatch):
    from srflp.bench.cli.progress import compilation_notice

    monkeypatch.setattr(shutil, "disk_usage", lambda _: type("Usage", (), {"free": 0}))
    with compilation_notice():
        compiles()
    assert "no cache folder can keep them" in capsys.readouterr().err


def test_qics_loads_where_numba_has_no_folder():
    script = """
import numba.core.caching, srflp.baselines
numba.core.caching.CacheImpl._locator_classes = []
import srflp.baselines.qics_solver
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_an_edit_to_any_solver_file_leaves_the_old_kernels_behind(tmp_path):
    project = copy_of_the_project(tmp_path / "srflp")
    script = "from srflp.common.kernels.folders import *; print(kernel_folders()[0].name)"

    def name():
        return subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)

    assert name().strip() == folders.kernel_folders()[0].name
    with (project / "common/sdp/cliques/pool.py").open("a") as file:
        file.write("SIZES = (3, 5)\n")
    assert name().strip() != folders.kernel_folders()[0].name


def test_a_folder_that_denies_writing_costs_a_compilation(cache, monkeypatch):
    deny_writing_as_windows_does(cache, monkeypatch)
    monkeypatch.setattr(folders, "_private_temporary_folder", lambda: None)
    assert [compiles(), compiles()] == [True, True]


def test_without_numbas_private_functions_its_own_cache_serves_nothing_stale(tmp_path):
    project = copy_of_the_project(tmp_path / "srflp")
    head = "from .kernels.compiled import kernel\n"
    (project / "common/inner.py").write_text(f"{head}@kernel\ndef inner(): return 1")
    (project / "common/outer.py").write_text(
        f"{head}from .inner import inner\n@kernel\ndef outer(): return inner()"
    )
    script = """
import numba.core.ccallback  # Numba itself takes the name before it goes.
del numba.core.caching.NullCache
from srflp.common.outer import outer
print(outer(), len(outer.stats.cache_hits))
"""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "kernels")}

    def value_and_hits():
        command = [sys.executable, "-c", script]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).split()

    assert [value_and_hits(), value_and_hits()] == [["1", "0"], ["1", "1"]]
    assert list((tmp_path / "kernels").rglob("outer*.nbi"))
    (project / "common/inner.py").write_text(f"{head}@kernel\ndef inner(): return 22")
    assert value_and_hits() == ["22", "0"]


def test_numbas_own_cache_is_not_used_outside_our_folder(cache, monkeypatch):
    monkeypatch.setattr(caching, "HAS_CHECKED_CACHE", False)
    monkeypatch.setattr(numba.config, "CACHE_LOCATOR_CLASSES", "InTreeCacheLocator")
    assert [compiles(), compiles()] == [True, True]


def test_an_interrupt_ends_the_first_compilation(cache):
    interrupt = threading.Event()
    with timing.watch_compilation(lambda news: news == "compiling" and interrupt.set()):
        result = srflp.solve("grid18", interrupt=interrupt, threads=1)
    assert result.status == "interrupted"
    assert not list(cache.rglob("*.done"))
