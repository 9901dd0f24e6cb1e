import errno
import json
import os
import subprocess
import threading

import distributed
import pytest

import srflp
from srflp.common.resources import usable_cores
from tests.helpers import ROOT, seeded
from tests.platforms import BENCH


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "in").mkdir()
    for seed in range(4):
        srflp.save(seeded(seed, 6), tmp_path / "in" / f"case{seed}.txt")
    (tmp_path / "in" / "README.md").write_text("Not an instance.")
    return tmp_path / "in"


def test_folders_and_patterns(bench, folder):
    for source, count in ((folder, 4), (folder / "case[01].*", 2), ("gap*", 3)):
        assert len(bench("compare", source, "--methods", "dp", "--json").objects) == count
    assert bench("compare", folder / "nothing*").code == 2


def test_only_what_is_missing_runs_again_whatever_the_files_are_called(bench, folder, tmp_path):
    command = ("compare", folder, "--methods", "dp,star", "--out", tmp_path / "out", "--json")
    first = bench(*command).objects
    assert {"options", "limits", "versions", "machine"} <= first[0].keys()
    (folder / "case0.txt").rename(folder / "case00.txt")
    srflp.save(seeded(9, 6), folder / "case1.txt")
    second = bench(*command)
    assert "6 of 8 runs are stored" in second.err
    kept = [row for row in second.objects if row["instance"] == "case00"]
    assert [row["seconds"] for row in kept] == [row["seconds"] for row in first[:2]]
    assert "4 of 8" in bench(*command, "--set", "star.blocks=false").err


def test_a_damaged_file_is_kept_and_its_run_repeated(bench, tmp_path):
    command = ("compare", "gap6", "--methods", "dp", "--out", tmp_path)
    bench(*command)
    (path,) = tmp_path.glob("run-*.json")
    path.write_text("{")
    assert "damaged" in bench(*command).err
    assert path.with_suffix(".damaged").read_text() == "{"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"format": 99}))
    assert "newer version" in bench(*command).err


def test_a_full_disk_loses_no_finished_run(bench, folder, tmp_path, monkeypatch):
    room = iter(range(2))

    def sync(_):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", sync)
    outcome = bench("compare", folder, "--methods", "dp", "--out", tmp_path / "out", "--json")
    assert (outcome.code, len(outcome.objects)) == (1, 4)
    assert "No space left" in outcome.err
    assert len(list((tmp_path / "out").iterdir())) == len(srflp.load_results(tmp_path / "out")) == 2


def test_two_commands_and_a_kill_leave_the_folder_whole(folder, tmp_path):
    command = [BENCH, "compare", folder, "--methods", "dp", "--repeat", "25", "--json"]
    killed, other = (
        subprocess.Popen([*command, "--out", tmp_path / "out"], stdout=subprocess.PIPE)
        for _ in "ab"
    )
    with killed, other:
        assert json.loads(killed.stdout.readline())["status"] == "optimal"
        killed.kill()
        assert len(other.communicate()[0].splitlines()) == 100
    assert len(srflp.load_results(tmp_path / "out")) == 100


def test_repeats_give_the_median_and_spread(bench):
    out = bench("compare", "gap6", "--methods", "star", "--repeat", 3).out
    header, _, row, *_ = out.splitlines()
    assert header.split()[-2:] == ["runs", "spread"]
    low, high = map(float, row.split()[-1].split("–"))
    assert low <= float(row.split()[8]) <= high


def test_the_stored_format_1_still_opens():
    (result,) = srflp.load_results(ROOT / "tests/stored/result-1.json")
    stored = json.loads((ROOT / "tests/stored/result-1.json").read_text())
    assert stored.items() <= result.to_dict().items()


def test_jobs_share_the_cores(folder):
    alone, spread = (srflp.compare(folder, "dp", jobs=jobs) for jobs in (None, 64))
    assert [r.upper_bound for r in spread] == [r.upper_bound for r in alone]
    assert {r.limits["threads"] for r in spread} == {max(usable_cores() // 4, 1)}


def test_time_limits_and_interrupts_hold_on_a_users_cluster():
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=1, **settings) as cluster:
        address, interrupt = cluster.scheduler_address, threading.Event()
        (result,) = srflp.compare("random40", "btw", scheduler=address, time_limit=0.3)
        assert result.status == "time_limit"
        before = cluster.scheduler.n_tasks

        def interrupt_the_next_task():
            while not interrupt.wait(0.05):
                if cluster.scheduler.n_tasks > before:
                    interrupt.set()

        threading.Thread(target=interrupt_the_next_task, daemon=True).start()
        (result,) = srflp.compare("random40", "btw,sdp1", scheduler=address, interrupt=interrupt)
        assert result.status == "interrupted"
