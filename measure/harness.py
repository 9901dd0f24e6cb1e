"""What the benchmarks share: the public files, one timed process, and a Markdown table."""

import csv
import json
import os
import subprocess
import sys
import time
from argparse import ArgumentParser
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from srflp.instances.collection.catalogue import catalogue

BENCH = str(Path(sys.executable).with_name("bench"))


def parser(description: str | None) -> ArgumentParser:
    made = ArgumentParser(description=description)
    made.add_argument("folder", type=Path, help="the folder that holds the public instances")
    return made


def solve(path: Path | str, method: str, *flags: object) -> dict[str, Any]:
    return bench("compare", path, "--methods", method, *flags)


def bench(*arguments: object) -> dict[str, Any]:
    (answer,), usage = bench_lines(*arguments)
    return answer | usage


def bench_lines(*arguments: object) -> tuple[list[dict[str, Any]], dict[str, float]]:
    """A fresh process's answers, with its wall time and the peak memory of it or its worker."""
    command = [BENCH, *map(str, arguments), "--json"]
    began = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        assert process.stdout is not None
        answers = [json.loads(line) for line in process.stdout]
        usage = os.wait4(process.pid, 0)[2]
    return answers, {"wall": time.perf_counter() - began, "gb": usage.ru_maxrss * 1024 / 1e9}


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*titles: str) -> None:
    print()
    row(*titles)
    row(*["---"] * len(titles))


def table(titles: Sequence[str], rows: Iterable[Sequence[object]], path: Path | None) -> None:
    """Print it, and with a path also write it as CSV."""
    header(*titles)
    kept = [titles]
    for cells in rows:
        row(*cells)
        kept.append(list(map(str, cells)))
    if path:
        write_csv(kept, path)


def write_csv(rows: Iterable[Sequence[object]], path: Path) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


def published_entries() -> dict[str, dict[str, Any]]:
    """The classical instances that have a best known cost, by name."""
    return {
        name: entry
        for name, entry in catalogue()["instances"].items()
        if "best" in entry and "set" not in entry
    }


def thesis_seconds(result: dict[str, Any], run: str = "bv") -> float:
    return float(result["published"]["runs"][run]["seconds"])


def names(family: str, count: int = 5) -> Sequence[str]:
    return [f"{family}_{number}" for number in range(1, count + 1)]
