"""How the processes that we start begin and end."""

import subprocess
import sys

import pytest

import srflp
from srflp.bench.running.cluster import connection
from srflp.common.resources import child_settings
from tests.platforms import needs_signals, run_first_in_children


@needs_signals
def test_a_child_is_outside_the_group_that_gets_ctrl_c():
    script = "import os; assert os.getpgrp() == os.getpid()"
    assert subprocess.run([sys.executable, "-c", script], **child_settings()).returncode == 0


def test_on_windows_a_child_gets_a_process_group(monkeypatch):
    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0x200, raising=False)
    with monkeypatch.context() as windows:
        windows.setattr(sys, "platform", "win32")
        settings = child_settings()
    assert settings["creationflags"] == 0x200


def test_a_worker_may_start_more_slowly_than_a_scheduler_must_answer(tmp_path, monkeypatch):
    monkeypatch.setattr(connection, "_CONNECT_SECONDS", 1)
    slow = "import sys, time; time.sleep(1.1 * ('--multiprocessing-fork' in sys.argv))"
    run_first_in_children(slow, tmp_path, monkeypatch)
    with connection.connect(None, 1, processes=True) as client:
        assert len(client.nthreads()) == 1


@pytest.mark.parametrize(
    ("code", "seconds", "message"),
    [
        ("import sys; sys.modules['dask'] = None", 300, "exit code 1: ModuleNotFoundError.*dask"),
        ("import time; time.sleep(60)", 0.1, "did not start within 0.1 s"),
    ],
)
def test_workers_that_do_not_start_say_why(tmp_path, monkeypatch, code, seconds, message):
    monkeypatch.setattr(connection, "_START_SECONDS", seconds)
    run_first_in_children(code, tmp_path, monkeypatch)
    with pytest.raises(srflp.InputError, match=message), connection.connect(None, 1, True):
        pass


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no fork server")
def test_a_killed_solver_leaks_no_semaphore_with_python_3_14s_fork_server(tmp_path, monkeypatch):
    default = "import multiprocessing; multiprocessing.set_start_method('forkserver')"
    run_first_in_children(default, tmp_path, monkeypatch)
    script = """
import srflp
class StartsNumbasPool(srflp.Method):
    def run(self, tracker):
        import numba
        numba.set_num_threads(1)
        tracker.offer_bound(52)
print(srflp.compare("gap6", [StartsNumbasPool()], threads=1)[0].lower_bound)
"""
    command = [sys.executable, "-c", script]
    done = subprocess.run(command, capture_output=True, text=True, **child_settings())
    assert float(done.stdout) == 52
    assert "leaked" not in done.stderr
