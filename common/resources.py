"""The cores and memory that this process may use, inside a container or a batch job too."""

import math
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath
from typing import Any

import psutil

# A control group's limit, its use, and the share of that use which the kernel can take back.
_MEMORY_FILES = (
    ("memory.max", "memory.current", "inactive_file"),
    ("memory.high", "memory.current", "inactive_file"),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
)


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    # Rounded down: threads that spin for each other must not wait for the quota.
    return max(int(min(cores or 1, cpu_quota())), 1)


def free_memory(proc: Path = Path("/proc/self")) -> float:
    free = [psutil.virtual_memory().available]
    for group in _groups(proc, "memory"):
        for limit_file, use_file, idle_key in _MEMORY_FILES:
            if (limit := _words(group / limit_file)) and limit[0].isdigit():
                statistics = _words(group / "memory.stat")
                idle = dict(zip(statistics[::2], statistics[1::2], strict=False)).get(idle_key, 0)
                used = sum(map(int, _words(group / use_file))) - int(idle)
                free.append(int(limit[0]) - max(used, 0))
    return float(max(min(free), 0))


@cache
def cpu_quota(proc: Path = Path("/proc/self")) -> float:
    """In cores: the least that a control group around the process allows."""
    quotas = [math.inf]
    for group in _groups(proc, "cpu"):
        older = _words(group / "cpu.cfs_quota_us") + _words(group / "cpu.cfs_period_us")
        allowed = _words(group / "cpu.max") or older
        if len(allowed) == 2 and allowed[0].isdigit():
            quotas.append(int(allowed[0]) / int(allowed[1]))
    return min(quotas)


def child_settings() -> dict[str, Any]:
    """For `Popen`: the child finds the same modules, and its parent decides what Ctrl-C means."""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    if sys.platform == "win32":
        return {"env": environment, "creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"env": environment, "start_new_session": True}


def _groups(proc: Path, controller: str) -> Iterator[Path]:
    """The folder of the process's control group and of each around it, in both of Linux's forms."""
    own = {}
    for line in _lines(proc / "cgroup"):
        _, controllers, path = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            own["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    for line in _lines(proc / "mountinfo"):
        mount, _, filesystem = (part.split() for part in line.partition(" - "))
        kind, options = filesystem[0], filesystem[-1].split(",")
        if kind in own and (kind == "cgroup2" or controller in options):
            # A container sees its own group as the mount's root.
            inside = own[kind].is_relative_to(mount[3])
            below = own[kind].relative_to(mount[3]) if inside else PurePosixPath()
            yield from (Path(mount[4], group) for group in (below, *below.parents))


def _lines(path: Path) -> list[str]:
    with suppress(OSError):
        return path.read_text("utf-8", "replace").splitlines()
    return []


def _words(path: Path) -> list[str]:
    return " ".join(_lines(path)).split()
