import gc
import json
import os
from typing import NamedTuple

import pytest

from srflp.bench.cli.main import main
from srflp.common.files import user_cache
from srflp.common.kernels.warm_up import compile_ahead
from srflp.common.limits import Limits
from tests.warm_up import STEPS

# Each test has a cache of its own for instances, but all processes share the compiled kernels.
os.environ.setdefault("NUMBA_CACHE_DIR", str(user_cache() / "tests"))
gc.set_threshold(200_000)  # As the command does: numba makes a million objects that stay.


def pytest_sessionstart(session):
    """Only for a whole run: a few tests compile less on their own."""
    config = session.config
    if not hasattr(config, "workerinput") and config.args_source.name == "TESTPATHS":
        compile_ahead(STEPS, Limits())


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def objects(self):
        return [json.loads(line) for line in self.out.splitlines()]


@pytest.fixture
def bench(capsys):
    """Run the command in this process."""

    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        lines = [line for line in err.splitlines(True) if not line.startswith("compiling")]
        return Outcome(code, out, "".join(lines))

    return run


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("SRFLP_CACHE", str(tmp_path / "cache"))
