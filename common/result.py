"""What a run found, and why it stopped."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import Any, Literal, NamedTuple, Protocol

from common.arrays import Ints

RESULT_FORMAT = 1

Status = Literal["optimal", "converged", "time_limit", "interrupted", "skipped", "failed"]


def relative_gap(lower: float, upper: float) -> float | None:
    if upper <= lower:
        return 0.0
    return (upper - lower) / lower if lower > 0 else None


class Progress(NamedTuple):
    """The best of a run so far. `layout` is numbered from 0."""

    seconds: float
    raw_bound: float
    upper_bound: float
    layout: Ints
    counters: dict[str, float]


Observer = Callable[[Progress], None]


class Evidence(Protocol):
    def to_json(self) -> dict[str, Any]:
        """The `proof` entry of a certificate."""


class Proof(NamedTuple):
    bound: float
    evidence: Evidence


@dataclass(frozen=True)
class Result:
    """The fields are the JSON keys that docs/usage.md describes."""

    instance: str
    n: int
    method: str
    raw_bound: float
    lower_bound: float
    upper_bound: float
    order: tuple[int, ...]
    status: Status
    message: str
    seconds: float
    positions: tuple[float, ...] = ()
    tolerance: float = 0.0
    fingerprint: str = ""
    notes: tuple[str, ...] = ()
    published: dict[str, Any] | None = None
    options: dict[str, Any] = field(default_factory=dict)
    limits: dict[str, Any] = field(default_factory=dict)
    counters: dict[str, float] = field(default_factory=dict)
    history: tuple[dict[str, float], ...] = field(default=(), repr=False)
    proof: Proof | None = field(default=None, repr=False, compare=False)

    @property
    def gap(self) -> float | None:
        return relative_gap(self.lower_bound, self.upper_bound)

    def to_dict(self) -> dict[str, Any]:
        """The JSON object that the command line prints."""
        values = {entry.name: getattr(self, entry.name) for entry in fields(self) if entry.compare}
        lists = {key: list(value) for key, value in values.items() if isinstance(value, tuple)}
        return {"format": RESULT_FORMAT, **values, **lists, "gap": self.gap}

    def __str__(self) -> str:
        return (
            f"{self.instance} by {self.method}: cost {self.upper_bound:.12g}, "
            f"bound {self.lower_bound:.12g}, gap {percent(self.gap)}, "
            f"{self.status} after {self.seconds:.2f} s"
        )


def percent(gap: float | None) -> str:
    if gap is None:
        return "-"
    return f"{100 * gap:.3f}%" if gap >= 1e-5 else f"{100 * gap:.2g}%"
