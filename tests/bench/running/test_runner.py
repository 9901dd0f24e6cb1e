import subprocess
import sys
import time
from dataclasses import dataclass

import psutil
import pytest

import srflp
from tests.helpers import ROOT
from tests.platforms import needs_signals


@dataclass(frozen=True)
class Faulty(srflp.Method):
    fault: str = ""

    def run(self, tracker):
        tracker.offer_bound(50)
        if self.fault == "hang":
            time.sleep(600)
        if self.fault == "crash":
            psutil.Process().kill()
        if self.fault == "stdin":
            return f"read {sys.stdin.read()!r}"
        raise RuntimeError("out of luck")


def test_a_deaf_solver_is_stopped_and_its_bound_kept():
    result = srflp.solve("gap6", Faulty("hang"), time_limit=0.2)
    assert (result.status, result.raw_bound, result.upper_bound) == ("time_limit", 50, 53)


def test_no_thread_of_the_worker_waits_on_standard_input():
    assert srflp.solve("gap6", Faulty("stdin"), time_limit=30).message == "read ''"


def test_other_rows_come_after_a_crash():
    crashed, raised, sound = srflp.compare(["gap6"], [Faulty("crash"), Faulty(), "btw"])
    assert (crashed.status, crashed.raw_bound) == ("failed", 50)
    assert ("exit code" if sys.platform == "win32" else "signal 9") in crashed.message
    assert (raised.status, raised.message) == ("failed", "RuntimeError('out of luck')")
    assert sound.status == "converged"


def test_what_would_not_fit_is_skipped_with_the_estimate():
    for result in srflp.compare([srflp.generate(400)], memory_gb=1):
        assert result.status == "skipped"
        assert "GB" in result.message


@needs_signals
@pytest.mark.parametrize("method", ["btw", "penalty"])
def test_ctrl_c_prints_the_best_so_far(method):
    script = f"""
import os, signal, sys
from srflp.bench.cli import main, progress
run = progress.run
def press(job, _):
    pressed = []
    def observe(_):
        if not pressed:
            pressed.append(os.kill(os.getpid(), signal.SIGINT))
    return run(job, observe)
progress.run = press
sys.exit(main.main(["compare", "grid30", "grid30", "--methods", "{method}", "--json"]))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT)
    assert done.returncode == 130
    assert done.stdout.count('"status": "interrupted"') == done.stdout.count("\n") == 1
