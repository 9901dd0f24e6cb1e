"""Checkpoints, signals, and nodes on Dask."""

import errno
import json
import pickle
import platform
import shutil
import signal
import subprocess
import sys
import threading
import time

import distributed
import psutil
import pytest

import srflp
from srflp.exact.tree.store import TreeStore
from tests.helpers import ROOT, WEAK, WEAK_FLAGS
from tests.platforms import BENCH, needs_signals

OPTIMA = {"grid9": 2110, "grid18": 21879}


def stop_at(counter, count, name="grid18", **settings):
    interrupt = threading.Event()

    def watch(best):
        if best.counters.get(counter, 0) >= count:
            interrupt.set()

    result = srflp.solve(name, "tree", observer=watch, interrupt=interrupt, threads=1, **settings)
    assert result.status == "interrupted"
    return result


def finish(name, checkpoint, **settings):
    proof = checkpoint.with_name("proof")
    result = srflp.solve(name, "tree", checkpoint=checkpoint, certificate=proof, **settings)
    assert (result.status, result.upper_bound) == ("optimal", OPTIMA[name])
    assert srflp.verify(name, proof).optimal
    return result


def saved_state(name, checkpoint):
    return srflp.solve(name, "tree", checkpoint=checkpoint, time_limit=1e-9)


def test_the_root_goes_on_where_it_stopped(tmp_path):
    stopped = stop_at("rounds", 7, checkpoint=tmp_path / "saved")
    saved = saved_state("grid18", tmp_path / "saved")
    assert (saved.raw_bound, saved.upper_bound) == (stopped.raw_bound, stopped.upper_bound)
    resumed, fresh = finish("grid18", tmp_path / "saved"), srflp.solve("grid18", "tree")
    assert resumed.counters["nodes"] == 1
    assert resumed.counters["rounds"] - stopped.counters["rounds"] < fresh.counters["rounds"]


@pytest.mark.parametrize(("bound", "name"), [("star", "grid18"), ("penalty", "grid9")])
def test_a_tree_goes_on_even_with_other_options(bound, name, tmp_path):
    stopped = stop_at("nodes", 6, name, checkpoint=tmp_path / "saved", options=WEAK[bound])
    resumed = finish(name, tmp_path / "saved", options={"branching": "r2"})
    assert resumed.counters["nodes"] > stopped.counters["nodes"]
    assert finish(name, tmp_path / "saved").counters["nodes"] == resumed.counters["nodes"]


@pytest.mark.parametrize("bound", ["star", "penalty", "both"])
def test_saving_after_every_round_still_ends(bound, tmp_path):
    finish("grid9", tmp_path / "saved", checkpoint_interval=1e-6, options={"bound": bound})


@needs_signals
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_a_signal_loses_no_saved_work(name, tmp_path):
    number, path = getattr(signal, name), tmp_path / "saved"
    command = [BENCH, "solve", "grid30", *WEAK_FLAGS, "--checkpoint", path, "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        while process.poll() is None and not (path.exists() and path.stat().st_size > 3e6):
            time.sleep(0.01)
        process.send_signal(number)
        out = process.communicate()[0]
    saved = srflp.solve("grid30", "tree", checkpoint=path, time_limit=1e-9)
    assert saved.counters["nodes"] > 1
    if number != signal.SIGKILL:
        assert process.returncode == 130
        assert json.loads(out)["raw_bound"] == saved.raw_bound
    resumed = srflp.solve("grid30", checkpoint=path, certificate=tmp_path / "proof", gap=0.01)
    assert srflp.verify("grid30", tmp_path / "proof").lower_bound == resumed.lower_bound


DAMAGES = {
    "another instance": lambda data: data,
    "is empty": lambda data: b"",
    "no checkpoint": lambda data: b"my notes",
    "is damaged": lambda data: data[: len(data) // 2],
    "checksums": lambda data: data.replace(b"<f8", b">f8"),
    "its format is 7": lambda data: data[:63] + b"\7" + data[64:],
}


@pytest.mark.parametrize("cause", DAMAGES)
def test_a_foreign_or_damaged_checkpoint_is_refused_untouched(bench, tmp_path, cause):
    path = tmp_path / "saved"
    stop_at("rounds", 3, checkpoint=path)
    path.write_bytes(data := DAMAGES[cause](path.read_bytes()))
    name = "grid9" if cause == "another instance" else "grid18"
    code, out, err = bench("solve", name, "--checkpoint", path)
    assert (code, out, path.read_bytes()) == (2, "", data)
    assert cause in err


@pytest.fixture
def no_locks(monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    fcntl = pytest.importorskip("fcntl", reason="Windows always has locks")
    monkeypatch.setattr(fcntl, "lockf", refuse)


def test_without_locks_a_folder_guards_the_checkpoint(no_locks, tmp_path):
    (lock := tmp_path / "saved.lock").mkdir()
    (holder := lock / "1@another-machine").touch()
    with pytest.raises(srflp.InputError, match=r"in use.*remove .*saved\.lock"):
        saved_state("grid9", tmp_path / "saved")
    holder.rename(lock / f"{2**22 + 1}@{platform.node()}")  # A killed run of this machine.
    finish("grid9", tmp_path / "saved")
    assert not lock.exists()


def test_a_users_file_under_the_journals_name_is_kept(tmp_path):
    (tmp_path / "saved-journal").write_text("My notes")
    with pytest.raises(srflp.InputError, match="in the way"):
        saved_state("grid9", tmp_path / "saved")
    assert (tmp_path / "saved-journal").read_text() == "My notes"


def test_a_tree_leaves_its_process_as_a_file(tmp_path, monkeypatch):
    monkeypatch.setenv("SQLITE_TMPDIR", str(tmp_path))
    message = pickle.dumps(TreeStore.fresh("mine"))
    assert len(message) < 1000
    assert pickle.loads(message).run().fingerprint == "mine"
    assert not list(tmp_path.iterdir())


def test_two_runs_cannot_share_a_checkpoint(tmp_path):
    errors = []

    def start_another(_):
        if not errors:
            with pytest.raises(srflp.InputError) as error:
                saved_state("grid9", tmp_path / "saved")
            errors.append(error)
            other = [BENCH, "solve", "grid9", "--checkpoint", tmp_path / "saved"]
            assert b"in use" in subprocess.run(other, capture_output=True).stderr

    finish("grid9", tmp_path / "saved", observer=start_another)
    assert errors[0].match("in use")


@pytest.mark.parametrize(
    "flags",
    [
        "--method btw --checkpoint saved",
        "--method star --jobs 2",
        "--jobs 0",
        "--checkpoint saved --checkpoint-interval 0",
        "--checkpoint saved --certificate saved",
        "--checkpoint no/saved",
    ],
)
def test_bad_usage(bench, tmp_path, monkeypatch, flags):
    monkeypatch.chdir(tmp_path)
    code, out, err = bench("solve", "gap6", *flags.split())
    assert (code, out, err.count("\n"), list(tmp_path.iterdir())) == (2, "", 1, [])


def test_the_stored_format_1_still_resumes(tmp_path):
    shutil.copy(ROOT / "tests/stored/checkpoint-1.sqlite", tmp_path / "saved")
    assert saved_state("grid9", tmp_path / "saved").counters["nodes"] == 3
    finish("grid9", tmp_path / "saved")


def test_without_jobs_dask_is_not_even_loaded():
    script = "import srflp, sys; srflp.solve('gap6'); assert 'distributed' not in sys.modules"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_nodes_run_on_a_local_cluster(tmp_path):
    stop_at("nodes", 4, checkpoint=tmp_path / "saved", options=WEAK["star"], jobs=2)
    assert finish("grid18", tmp_path / "saved", jobs=2).counters["nodes"] > 4


def test_a_killed_worker_changes_nothing(tmp_path):
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=2, **settings) as cluster:
        pids = {nanny.worker_address: nanny.pid for nanny in cluster.workers.values()}
        killed, ended = [], threading.Event()

        def kill_a_busy_worker():
            while not (killed or ended.wait(0.001)):
                for address, worker in list(cluster.scheduler.workers.items()):
                    if worker.processing and not killed and cluster.scheduler.n_tasks > 4:
                        psutil.Process(pids[address]).kill()
                        killed.append(address)

        threading.Thread(target=kill_a_busy_worker, daemon=True).start()
        try:
            address = cluster.scheduler_address
            finish("grid9", tmp_path / "saved", scheduler=address, options=WEAK["star"])
        finally:
            ended.set()
        assert killed
        assert killed[0] not in cluster.scheduler.workers
