"""Solving an exported SDP with the program CSDP, which shares no code with us."""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from ...common.errors import SolverError
from .export import Relaxation

_SOLVED, _PARTLY_SOLVED = 0, 3


def has_csdp() -> bool:
    return shutil.which("csdp") is not None


def csdp_value(relaxation: Relaxation, seconds: float | None = None) -> float:
    with tempfile.TemporaryDirectory() as folder:  # CSDP reads its settings from where it runs.
        relaxation.save(path := Path(folder, "model.dat-s"))
        try:
            ended = subprocess.run(
                ["csdp", path.name],
                cwd=folder,
                capture_output=True,
                encoding="utf-8",
                errors="replace",
                timeout=seconds,
            )
        except subprocess.TimeoutExpired:
            raise SolverError(f"CSDP reached the time limit of {seconds:g} s") from None
        except OSError as error:
            raise SolverError(f"CSDP could not be run: {error}") from None
    value = re.search(r"Dual objective value: *([-+.\de]+)", ended.stdout)
    if ended.returncode not in (_SOLVED, _PARTLY_SOLVED) or not value:
        raise SolverError(f"CSDP ended with the code {ended.returncode}, and without a value")
    return -float(value[1])
