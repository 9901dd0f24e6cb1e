"""What a run found, and why it stopped."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from html import escape
from textwrap import shorten
from typing import Any, Literal, NamedTuple, Protocol

from .arrays import Floats, Ints
from .errors import InputError
from .figures import number, percent, rounded_bound, rounded_cost
from .relaxation.solution import Solution

RESULT_FORMAT = 3  # For another cost than distance. Any other keeps 2 under rules, or else 1.

Status = Literal[
    "optimal",
    "converged",
    "stalled",
    "stopped",
    "time_limit",
    "interrupted",
    "skipped",
    "failed",
    "infeasible",
]


class Ending(NamedTuple):
    """Why a method returned with a gap left, and no limit of the run in its way."""

    status: Literal["converged", "stalled", "stopped", "time_limit"]
    message: str


class NewerFormatError(InputError):
    """A stored result that a later version wrote."""


def relative_gap(lower: float, upper: float) -> float | None:
    if upper <= lower:
        return 0.0
    if lower < 0 and upper < math.inf:  # Only middle costs can be negative.
        return (upper - lower) / max(-lower, upper)
    return (upper - lower) / lower if lower > 0 and upper < math.inf else None


class Progress(NamedTuple):
    """The best of a run so far. `layout` is numbered from 0."""

    seconds: float
    raw_bound: float
    upper_bound: float
    layout: Ints
    counters: dict[str, float]


Observer = Callable[[Progress], None]


class Evidence(Protocol):
    def to_json(self, spare: float = 0.0) -> dict[str, Any]:
        """The `proof` entry of a certificate. To save digits, it may prove `spare` less."""


class Recompute(NamedTuple):
    """A bound without multipliers, which the verifier works out again."""

    kind: str

    def to_json(self, spare: float = 0.0) -> dict[str, Any]:
        return {"kind": self.kind}


class Proof(NamedTuple):
    bound: float
    evidence: Evidence
    spare: float = 0.0  # What the evidence could lose, and still round up to the bound.


class Unsorted(NamedTuple):
    """What a seriation's picture needs, and its JSON leaves out."""

    dissimilarities: Floats
    cost: float  # Of today's order, or else of the order as listed.


@dataclass(frozen=True, repr=False)
class Result:
    """The fields are the JSON keys that docs/commands.md describes."""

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
    names: tuple[str, ...] | None = None
    positions: tuple[float, ...] = ()
    lengths: tuple[float, ...] = ()
    heaviest_flows: tuple[tuple[int, int, float], ...] = ()
    tolerance: float = 0.0
    fingerprint: str = ""
    notes: tuple[str, ...] = ()
    published: dict[str, Any] | None = None
    options: dict[str, Any] = field(default_factory=dict)
    limits: dict[str, Any] = field(default_factory=dict)
    counters: dict[str, float] = field(default_factory=dict)
    history: tuple[dict[str, float], ...] = ()
    versions: dict[str, str] = field(default_factory=dict)
    machine: dict[str, Any] = field(default_factory=dict)
    finished: str = ""
    proof: Proof | None = field(default=None, compare=False)
    solver: str | None = None
    estimate: float | None = None
    own_bound: bool = True
    read_as: str = ""
    rules: tuple[tuple[str | float, ...], ...] | None = None
    ignored_rules: bool = False
    current: dict[str, Any] | None = None
    own_layout: bool | None = None
    traceback: str | None = None
    own_cuts: tuple[str, ...] = ()
    solution: Solution | None = field(default=None, compare=False)
    guesses: tuple[str, ...] = ()
    objective: str = "distance"
    offset: float = 0.0
    backtracking: dict[str, Any] | None = None
    unsorted: Unsorted | None = field(default=None, compare=False)

    @property
    def gap(self) -> float | None:
        return relative_gap(self.lower_bound, self.upper_bound)

    @property
    def labels(self) -> tuple[str, ...]:
        """The facilities from left to right, by name if they have one."""
        return self.names or tuple(map(str, self.order))

    @staticmethod
    def from_dict(content: Any) -> "Result":
        if not isinstance(content, dict) or not isinstance(content.get("format"), int):
            raise InputError("expected a JSON object with a 'format'")
        if content["format"] > RESULT_FORMAT:
            raise NewerFormatError(f"format {content['format']} needs a newer version of srflp")
        known = {entry.name for entry in fields(Result) if entry.compare} & content.keys()
        values = {key: _frozen(content[key]) for key in known}
        if values.get("order") == () and values.get("upper_bound") is None:
            values["upper_bound"] = math.inf
        try:
            result = Result(**_implied(values) | values)
            str(result)  # Fails on figures that are not numbers.
        except (TypeError, ValueError, LookupError, AttributeError) as error:
            raise InputError(f"a result is incomplete: {error}") from None
        return result

    def to_dict(self) -> dict[str, Any]:
        """The JSON object that the command line prints."""
        values = {entry.name: getattr(self, entry.name) for entry in fields(self) if entry.compare}
        thawed = {key: _thawed(value) for key, value in values.items()}
        thawed["upper_bound"] = self.upper_bound if self.order else None
        is_usual = self.objective == "distance" and not self.backtracking
        is_usual &= (self.current or {}).get("max_moves") is None
        format = (2 if self.rules else 1) if is_usual else RESULT_FORMAT
        return {"format": format, **thawed, "gap": self.gap}

    def __repr__(self) -> str:
        """A few lines. `to_dict` has it all."""
        lines = [self._headline(), self.message]
        if self.order:
            lines.append(
                "order: "
                + shorten((", " if self.names else " ").join(self.labels), 90, placeholder=" …")
            )
        if self.current and self.order:
            lines.append(
                f"today: {number(self.current['cost'])}, saving {number(self.current['saving'])}"
            )
        return "\n  ".join([*lines, *(f"guess: {guess}" for guess in self.guesses)])

    def _headline(self) -> str:
        cost, is_closed = rounded_cost(self.upper_bound), self.lower_bound == self.upper_bound
        bound = cost if is_closed else rounded_bound(self.lower_bound, self.lower_bound)
        return (
            f"{self.instance} by {self.method}: "
            f"{f'cost {number(cost)}' if self.order else 'no layout'}, "
            f"bound {number(bound)}, gap {percent(self.gap)}, {self.status} after "
            f"{self.seconds:.2f} s"
        )

    def _repr_html_(self) -> str:
        """For notebooks: the summary, and the layout as a strip to scale."""
        box = "min-width:0;overflow:hidden;white-space:nowrap;text-align:center;padding:.6em 0;"
        box += "outline:1px solid #33475b;background:#dfe7ef;color:#1d2733"
        total = sum(self.lengths)
        boxes = "".join(
            f'<div title="{name}" style="flex:{length / total:.6f};{box}">{name}</div>'
            for name, length in zip(map(escape, self.labels), self.lengths, strict=False)
        )
        strip = f'<div style="display:flex">{boxes}</div>'
        summary = f"<p>{escape(self._headline())}</p>"
        summary += "".join(f"<p><b>Guess:</b> {escape(guess)}</p>" for guess in self.guesses)
        return f'<div class="tex2jax_ignore mathjax_ignore">{summary}{strip}</div>'


def _implied(values: dict[str, Any]) -> dict[str, Any]:
    """The keys that a stored result may lack, from the rest of it."""
    options, history = values.get("options", {}), values.get("history")
    risen = not history or values["raw_bound"] > history[0]["raw_bound"]
    return {
        "solver": options.get("solver", options.get("algorithm")),
        "own_bound": risen or values["status"] in ("optimal", "converged"),
    }


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def _thawed(value: Any) -> Any:
    return list(map(_thawed, value)) if isinstance(value, tuple) else value
