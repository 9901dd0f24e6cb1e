"""Workers that die, that have other code, or that share nothing with us but a cable."""

import io
import json
import logging
import os
import signal
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import distributed
import pytest

import srflp
from srflp.bench.running.cluster.connection import connect
from srflp.common.version import VERSION
from tests.helpers import WEAK_FLAGS
from tests.platforms import needs_signals

NAMESPACES = ["unshare", "--map-root-user", "--net", "--mount", "--pid", "--kill-child"]
NAMESPACES += ["--mount-proc"]


@pytest.fixture
def cluster():
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=1, **settings) as started:
        yield started


@dataclass(frozen=True)
class KillsItsWorkerOnce(srflp.Method):
    mark: str = ""

    def run(self, tracker):
        if not os.path.exists(self.mark):
            Path(self.mark).touch()
            os.kill(os.getppid(), signal.SIGKILL)
            signal.pause()
        tracker.offer_bound(52)


@needs_signals
def test_a_campaign_goes_on_when_its_only_worker_is_replaced(cluster, tmp_path):
    before, methods = set(cluster.scheduler.workers), [KillsItsWorkerOnce(str(tmp_path / "mark"))]
    results = srflp.compare("gap6", [*methods, "dp"], scheduler=cluster.scheduler_address)
    assert [result.lower_bound for result in results] == [52, 53]
    assert before.isdisjoint(cluster.scheduler.workers)


def test_a_worker_with_another_version_is_refused(cluster):
    def pretend():
        import srflp.common.version

        srflp.common.version.VERSION = "9.9"

    with distributed.Client(cluster, set_as_default=False) as client:
        client.run(pretend)
    with pytest.raises(srflp.InputError, match=rf"has srflp 9\.9 .* needs srflp {VERSION}"):
        srflp.compare("gap6", "dp", scheduler=cluster.scheduler_address)


def can_make_namespaces():
    command = [*NAMESPACES, "ip", "link", "add", "near", "type", "veth", "peer", "name", "far"]
    try:
        return subprocess.run(command, capture_output=True).returncode == 0
    except FileNotFoundError:
        return False


def test_a_tree_and_a_campaign_cross_two_networks_with_no_shared_folder(tmp_path):
    if not can_make_namespaces():
        pytest.skip("network namespaces cannot be made here")
    srflp.save(srflp.load("grid9"), tmp_path / "plant.json")
    done = subprocess.run(
        [*NAMESPACES, "sh", Path(__file__).with_name("two_machines.sh"), *WEAK_FLAGS],
        env=os.environ | {"JOB": str(tmp_path), "PYTHON": sys.executable},
        capture_output=True,
        text=True,
        timeout=400,
    )
    assert done.returncode == 0, done.stderr
    tree, *runs = map(json.loads, done.stdout.splitlines())
    assert tree["counters"]["nodes"] > 3
    assert [result["lower_bound"] for result in (tree, *runs)] == [2110] * 3
    assert srflp.verify("grid9", tmp_path / "proof.json").optimal
    assert len(srflp.load_results(tmp_path / "runs")) == 2


def test_a_local_cluster_is_silent_until_it_has_wholly_closed(monkeypatch):
    close, shown = distributed.LocalCluster.__exit__, io.StringIO()
    log = logging.getLogger("distributed")

    def close_noisily(*arguments):
        close(*arguments)
        log.warning("late")

    monkeypatch.setattr(distributed.LocalCluster, "__exit__", close_noisily)
    monkeypatch.setattr(log, "handlers", [logging.StreamHandler(shown)])
    with connect(None, 1, processes=False):
        pass
    log.warning("the user's")
    assert shown.getvalue() == "the user's\n"
