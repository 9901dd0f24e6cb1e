import math

import pytest

from srflp.common import resources

V2 = "30 20 0:26 {root} {mount} rw shared:4 - cgroup2 cgroup2 rw"
V1 = "30 20 0:26 {root} {mount} rw - cgroup cgroup rw,cpu,cpuacct,memory"
MB = 10**6


def machine(folder, mountinfo, own, root, files):
    files = {f"groups/{name}": text for name, text in files.items()} | {
        "cgroup": own,
        "mountinfo": mountinfo.format(root=root, mount=folder / "groups"),
    }
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(f"{text}\n")
    return folder


def test_a_batch_jobs_limits_are_found_above_its_step(tmp_path):
    files = {
        "job/cpu.max": "150000 100000",
        "job/memory.max": 90 * MB,
        "job/memory.current": 50 * MB,
        "job/memory.stat": f"anon 1\ninactive_file {30 * MB}",
        "job/step/cpu.max": "max 100000",
        "job/step/memory.max": "max",
        "other/memory.max": 1,
    }
    proc = machine(tmp_path, V2, "0::/job/step", "/", files)
    assert (resources.cpu_quota(proc), resources.free_memory(proc)) == (1.5, 70 * MB)


def test_a_container_sees_its_own_group_as_the_root(tmp_path):
    files = {
        "cpu.cfs_quota_us": 200000,
        "cpu.cfs_period_us": 100000,
        "memory.limit_in_bytes": 2**63 - 4096,
        "inner/cpu.cfs_quota_us": -1,
        "inner/cpu.cfs_period_us": 100000,
        "inner/memory.limit_in_bytes": 80 * MB,
    }
    proc = machine(tmp_path, V1, "3:cpu,cpuacct,memory:/docker/a/inner", "/docker/a", files)
    assert (resources.cpu_quota(proc), resources.free_memory(proc)) == (2, 80 * MB)


def test_without_control_groups_nothing_is_limited(tmp_path):
    assert resources.cpu_quota(tmp_path) == math.inf
    assert resources.free_memory(tmp_path) > 100 * MB


@pytest.mark.parametrize("quota", [0.5, 1.9])
def test_a_quota_is_rounded_down_to_whole_cores(monkeypatch, quota):
    monkeypatch.setattr(resources, "cpu_quota", lambda: quota)
    assert resources.usable_cores() == 1
