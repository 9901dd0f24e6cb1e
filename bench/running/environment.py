"""The machine and the versions that a result records."""

import os
import platform
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

import psutil

_PACKAGES = ("srflp", "numpy", "scipy", "numba", "highspy", "cvxpy", "qics", "scs", "clarabel")


def environment() -> dict[str, Any]:
    """Where and when a run took place."""
    return _machine() | {"finished": datetime.now(UTC).isoformat(timespec="seconds")}


@cache
def _machine() -> dict[str, Any]:
    versions = {"python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(PackageNotFoundError):
            versions[package] = version(package)
    processor = platform.machine()
    with suppress(OSError, IndexError):
        processor = (
            Path("/proc/cpuinfo")
            .read_text("utf-8", "replace")
            .split("model name")[1]
            .splitlines()[0]
        )
    machine = {
        "system": f"{platform.system()} {platform.release()}",
        "processor": processor.strip("\t: "),
        "cores": os.cpu_count(),
        "memory_gb": round(psutil.virtual_memory().total / 1e9, 1),
    }
    return {"versions": versions, "machine": machine}
