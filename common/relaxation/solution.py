"""A relaxation's point and its cuts, in one form for every method, and as a file."""

import io
import math
import re
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..files import write_atomically
from ..outputs import Kind, check_output
from .cut import Cut

if TYPE_CHECKING:
    from scipy.sparse import csr_array

SOLUTION_FORMAT = 1
_FILE = Kind("solution", re.compile(rb"(?s)PK.{28}solution_format\.npy").match)
_OPTIONAL = ("betweenness", "orders", "factor")

Space = Literal["betweenness", "distances", "matrix"]


@dataclass(frozen=True, eq=False, repr=False)
class Cuts(Sequence[Cut]):
    """`coefficients @ x.ravel() >= sides`, where x is the point's array that `on` names."""

    n: int
    on: Space
    coefficients: "csr_array"
    sides: Floats

    @staticmethod
    def of(n: int, on: Space, row: Any, column: Any, value: Any, sides: Any) -> "Cuts":
        from scipy.sparse import csr_array

        shape = len(sides), math.prod(shape_of(on, n))
        where = np.asarray(row, np.int64), np.asarray(column, np.int64)
        matrix = csr_array((np.asarray(value, float), where), shape=shape)
        matrix.eliminate_zeros()
        return Cuts(n, on, matrix, np.asarray(sides, float))

    def __len__(self) -> int:
        return len(self.sides)

    def __getitem__(self, at: Any) -> Any:
        if isinstance(at, slice):
            return [self[own] for own in range(len(self))[at]]
        at, matrix = range(len(self))[at], self.coefficients
        own = slice(*matrix.indptr[at : at + 2])
        keys: Any = np.column_stack(
            np.unravel_index(matrix.indices[own], shape_of(self.on, self.n))
        )
        if self.on == "matrix":
            pairs = np.column_stack(np.triu_indices(self.n, 1))
            keys = [map(tuple, both) for both in pairs[keys].tolist()]
        else:
            keys = keys.tolist()
        terms: Any = dict(zip(map(tuple, keys), matrix.data[own].tolist(), strict=True))
        kind = "products" if self.on == "matrix" else self.on
        return Cut(**{kind: terms}, at_least=float(self.sides[at]))

    def __repr__(self) -> str:
        return f"<{len(self)} cuts on the {self.on}>"


def shape_of(on: Space, n: int) -> tuple[int, ...]:
    return {"betweenness": (n, n, n), "distances": (n, n), "matrix": (math.comb(n, 2),) * 2}[on]


@dataclass(frozen=True, eq=False, repr=False)
class Point:
    """Facilities are numbered from 0, as the instance lists them. What a model lacks is None."""

    widths: Floats  # The lengths, with the clearance.
    distances: Floats  # Between centres.
    betweenness: Floats | None  # [k, i, j]: k stands between i and j.
    orders: Floats | None  # [i, j]: i stands left of j.
    factor: Floats | None  # Of an SDP's matrix, with a row for each pair i < j.

    @property
    def n(self) -> int:
        return len(self.widths)

    @cached_property
    def matrix(self) -> Floats | None:
        """Y, which stands for the products y_ij·y_kl, where y_ij = 1 if i is left of j, else −1."""
        return None if self.factor is None else self.factor @ self.factor.T


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Point):
    """The point that a run ended with, and the cuts that it held."""

    cost: float  # The objective there. It is never a bound.
    violation: float  # The most by which the point misses one of the rows that the run held.
    cuts: Cuts
    multipliers: Floats  # The cuts', in units of cost.

    def __repr__(self) -> str:
        figures = f"cost {self.cost:.9g}, violation {self.violation:.1g}, {len(self.cuts)} cuts"
        return f"<Solution for n = {self.n}: {figures}>"

    def save(self, path: str | Path, *, force: bool = False) -> None:
        """As NumPy's .npz, with the arrays that docs/relaxations.md lists."""
        check_solution_file(Path(path), (), force)
        entries = self.cuts.coefficients.tocoo()
        arrays: dict[str, Any] = {
            "solution_format": SOLUTION_FORMAT,
            **{key: getattr(self, key) for key in ("widths", "distances", "cost", "violation")},
            **{key: own for key in _OPTIONAL if (own := getattr(self, key)) is not None},
            "cuts_on": self.cuts.on,
            "cuts_row": entries.row,
            "cuts_column": entries.col,
            "cuts_coefficient": entries.data,
            "cuts_sides": self.cuts.sides,
            "multipliers": self.multipliers,
        }
        np.savez_compressed(buffer := io.BytesIO(), **arrays)
        write_atomically(Path(path), buffer.getvalue())


def check_solution_file(path: Path, reads: Sequence[str], force: bool) -> None:
    if path.suffix.lower() != ".npz":
        raise InputError(f"{path}: a solution's name must end in .npz")
    check_output(path, _FILE, reads, force)


def load_solution(path: str | Path) -> Solution:
    """Read what `--solution` or `Solution.save` wrote."""
    try:
        with np.load(path) as file:
            own = dict(file)
        if (format := int(own["solution_format"])) <= SOLUTION_FORMAT:
            parts = [own[f"cuts_{key}"] for key in ("row", "column", "coefficient", "sides")]
            cuts = Cuts.of(len(own["widths"]), own["cuts_on"].item(), *parts)
            point = Point(own["widths"], own["distances"], *map(own.get, _OPTIONAL))
            cost, violation = float(own["cost"]), float(own["violation"])
            return Solution(
                **vars(point), cost=cost, violation=violation, cuts=cuts,
                multipliers=own["multipliers"],
            )  # fmt: skip
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None
    except (ValueError, TypeError, KeyError, EOFError, zipfile.BadZipFile):
        raise InputError(f"{path}: is no solution that srflp wrote") from None
    raise InputError(f"{path}: format {format} needs a newer version of srflp")
