"""One inequality, and the class that a user's family of them extends."""

import runpy
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from importlib.metadata import entry_points
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, ClassVar

from ..errors import InputError, unknown

if TYPE_CHECKING:
    from .solution import Point

ENTRY_POINTS = "srflp.cuts"

Pair = tuple[int, int]


@dataclass(frozen=True, kw_only=True, repr=False)
class Cut:
    """A sum of terms that is `at_least` or `at_most` a number. Facilities count from 0.

    Each mapping gives coefficients: of `betweenness[k, i, j]`, of `distances[i, j]`, and of the
    product y_ij·y_kl, whose key is `((i, j), (k, l))`.
    """

    betweenness: Mapping[tuple[int, int, int], float] = field(default_factory=dict)
    distances: Mapping[Pair, float] = field(default_factory=dict)
    products: Mapping[tuple[Pair, Pair], float] = field(default_factory=dict)
    at_least: float | None = None
    at_most: float | None = None

    def __repr__(self) -> str:
        given = {entry.name: _plain(getattr(self, entry.name)) for entry in fields(self)}
        shown = [f"{key}={value}" for key, value in given.items() if value not in (None, {})]
        return f"Cut({', '.join(shown)})"


class CutFamily(ABC):
    """Valid inequalities of your own, for the option `cuts` of `btw`, the SDPs and `penalty`."""

    # Whether `separate` finds a violated cut whenever there is one. If not, no run is `converged`.
    complete: ClassVar[bool] = False

    @abstractmethod
    def separate(self, point: "Point") -> Iterable[Cut]:
        """Cuts that hold for every layout. Those that the point does not violate are left out."""

    def __repr__(self) -> str:
        return type(self).__name__

    @staticmethod
    def from_option(option: str, value: Any, words: tuple[str, ...]) -> "CutFamily":
        """From an object, its class, an entry point's name, `module:Class` or `file.py:Class`."""
        if isinstance(value, str):
            points = {point.name: point.value for point in entry_points(group=ENTRY_POINTS)}
            if value not in points and ":" not in value:
                raise unknown(f"value of {option}", value, [*words, *points, "FILE.py:CLASS"])
            target = points.get(value, value)
        try:
            found = _imported(target) if isinstance(value, str) else value
            found = found() if isinstance(found, type) else found
        except Exception as error:
            raise InputError(f"{option}: {value} cannot be loaded: {error!r}") from None
        if not isinstance(found, CutFamily):
            raise InputError(f"{option}: {value} is not a subclass of srflp.CutFamily")
        return found


def _imported(target: str) -> Any:
    place, _, name = target.rpartition(":")
    return runpy.run_path(place)[name] if place.endswith(".py") else resolve_name(target)


def _plain(value: Any) -> Any:
    """Without NumPy's types, which would clutter a message."""
    if isinstance(value, Mapping):
        return {_plain(key): _plain(own) for key, own in value.items()}
    if isinstance(value, tuple):
        return tuple(map(_plain, value))
    return value.item() if getattr(value, "shape", None) == () else value
