"""Damage sample files at random. Reading may raise InputError, nothing else, and must not hang.

python -m measure.fuzz_readers MINUTES SAMPLE...
"""

import io
import random
import re
import signal
import sys
import tempfile
import time
import traceback
import warnings
import zipfile
from pathlib import Path
from typing import Any

import srflp

_PATIENCE = 10  # Seconds, for a file of a few kilobytes.
_PIECES = (
    *b'0 1 -1 2.5 1,5 1e999 99999999999999999999 nan x - # % " { } [ ] > = , ; 4000'.split(),
    *b"Total From To Flow Length Part Route Step Machine Kiln NA".split(),
    *(b"", b" ", b"\t", b"\n", b"\n\n", b"\xff", "²".encode(), "٣".encode()),
)
_OPTIONS: tuple[dict[str, Any], ...] = (
    *[{}] * 6,
    *[{"lengths": 1}] * 6,
    *({"reading": reading, "lengths": 1} for reading in ("directed", "pairs", "pattern")),
    *({"format": kind} for kind in ("table", "edges", "matrix", "metis", "petit", "dimacs")),
    *({"columns": own} for own in ("from=A,to=B", "flow=none", "length=B", "route=C,flow=B")),
    *({"cells": cells, "lengths": 1} for cells in ("B2:E5", "2:4", "C:C")),
)


def damaged(data: bytes, others: list[bytes], rng: random.Random) -> bytes:
    if data.startswith(b"PK"):
        archive, buffer = zipfile.ZipFile(io.BytesIO(data)), io.BytesIO()
        chosen = rng.choice(
            [name for name in archive.namelist() if re.search("sheet|content", name)]
        )
        with zipfile.ZipFile(buffer, "w") as copy:
            for name in archive.namelist():
                part = archive.read(name)
                copy.writestr(name, damaged(part, others, rng) if name == chosen else part)
        return buffer.getvalue()
    for _ in range(rng.choice([1, 1, 2, 3, 8])):
        parts = re.split(rng.choice([rb"([\w.]+)", rb"([\w.]+)", rb"(.*\n)", rb"(\W)"]), data)
        at, action = rng.randrange(len(parts)) | (len(parts) > 1), rng.randrange(6)
        if action == 0:
            del parts[at:]
        elif action == 1:
            parts.insert(at, rng.choice(others)[: rng.choice([30, 300])])
        else:
            parts[at : at + (action > 2)] = [rng.choice(parts if action % 2 else _PIECES)]
        data = b"".join(parts)
    return data


def _hang(*_: object) -> None:
    raise KeyboardInterrupt("no answer")  # Which no reader catches.


def main(minutes: float, samples: list[Path]) -> int:
    rng, folder = random.Random(), Path(tempfile.mkdtemp())
    faults: set[str] = set()
    contents = [path.read_bytes() for path in samples]
    signal.signal(signal.SIGALRM, _hang)
    warnings.simplefilter("error")
    end, runs = time.monotonic() + 60 * minutes, 0
    while time.monotonic() < end:
        at, options, runs = rng.randrange(len(samples)), rng.choice(_OPTIONS), runs + 1
        path, source = folder / f"{len(faults)}{samples[at].suffix}", None
        path.write_bytes(damaged(contents[at], contents, rng))
        if rng.random() < 0.1:
            source, options = rng.choice(samples), {"lengths": path}
        signal.alarm(_PATIENCE)
        try:
            str(srflp.inspect(source or path, **options))
        except srflp.InputError:
            pass
        except BaseException as error:
            frames = [
                f for f in traceback.extract_tb(error.__traceback__) if "instances" in f.filename
            ]
            place = f"{Path(frames[-1].filename).name}:{frames[-1].lineno} {frames[-1].line}"
            if place not in faults:
                faults.add(place)
                print(path, options, repr(error)[:100], place, flush=True)
        signal.alarm(0)
    print(f"{runs} files, {len(faults)} faults")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(float(sys.argv[1]), list(map(Path, sys.argv[2:]))))
