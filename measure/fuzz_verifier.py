"""Coverage-guided fuzzing of the verifier, judged as in the tests. It needs `pip install atheris`.

python -m measure.fuzz_verifier MINUTES FOLDER

The folder keeps the corpus and any input that fails. An input's first byte names a sample. If its
second is odd the rest is a file, and otherwise it makes the choices of a few edits to the sample.
"""

import gc
import gzip
import importlib
import random
import sys
from pathlib import Path
from types import FunctionType
from typing import Any

import atheris

sceptic: Any = importlib.import_module("tests.exact.verifier.sceptic")  # Tests have no types.
_LONGEST = 20_000


class Choices(random.Random):
    """One byte for each choice, so that the fuzzer's small changes stay small."""

    def __init__(self, data: bytes) -> None:
        super().__init__(0)
        self._bytes = iter(data)

    def getrandbits(self, k: int) -> int:
        byte = next(self._bytes, None) if k <= 8 else None
        return super().getrandbits(k) if byte is None else byte % 2**k


def try_input(data: bytes) -> None:
    number, mode = data[:2].ljust(2)
    sample = sceptic.sample(list(sceptic.SAMPLES)[number % len(sceptic.SAMPLES)])
    if mode % 2:
        sceptic.judge(sample, data[2:])
        return
    content, choices = sample.too_much() if mode & 2 else sample.modest(), Choices(data[2:])
    for _ in range(1 + mode // 4 % 6):
        sceptic.edit(content, choices)
    sceptic.judge(sample, sceptic.as_text(content))


def instrument_the_verifier() -> None:
    """Function by function, as atheris can only include whole packages, and so our kernels."""
    for own in gc.get_objects():
        if type(own) is FunctionType and str(own.__module__).startswith("srflp.exact.verifier"):
            atheris.instrument_func(own)


def main(minutes: float, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    rng = random.Random(0)
    for number, name in enumerate(sceptic.SAMPLES):
        text = sceptic.as_text(sceptic.sample(name).too_much())
        seeds = [b"\1" + text, b"\1" + gzip.compress(text)]
        seeds += [bytes([mode]) + rng.randbytes(60) for mode in range(0, 24, 2)]
        for at, seed in enumerate(seeds):
            (folder / f"seed-{number}-{at}").write_bytes(bytes([number]) + seed)
    instrument_the_verifier()
    flags = f"-max_total_time={int(60 * minutes)} -max_len={_LONGEST} -timeout=20".split()
    atheris.Setup([sys.argv[0], *flags, f"-artifact_prefix={folder}/", str(folder)], try_input)
    atheris.Fuzz()


if __name__ == "__main__":
    main(float(sys.argv[1]), Path(sys.argv[2]))
