"""Facilities' names, and lining up data that is labelled with them."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from numbers import Integral, Real
from typing import Any

from .errors import InputError


def tidy(name: object) -> str:
    return " ".join(str(name).replace("\u200b", "").replace("\ufeff", "").split())


def key(name: object) -> str:
    """Equal for names that differ only in spacing, letter case or Unicode form."""
    return unicodedata.normalize("NFKC", tidy(name)).casefold()


class Directory:
    """Finds a facility by its name, or by its number from 1."""

    def __init__(self, names: Sequence[str] | None, n: int, noun: str = "facility") -> None:
        self.n, self._names, self.noun = n, names or (), noun
        self._places = {key(name): at for at, name in enumerate(self._names)}
        # Among names like 10, 20 and 30, a 2 is more likely a slip than the second facility.
        self._has_numerals = any(name.isdecimal() for name in self._names)

    def find(self, given: object) -> int:
        """Its number from 0."""
        text = re.sub(r"^(\d+)\.0$", r"\1", key(given))  # As a spreadsheet has it.
        named = self._places.get(key(given), self._places.get(text))
        is_number = text.isdecimal() and len(text) < 9 and 1 <= int(text) <= self.n
        if isinstance(given, Integral) and is_number and named not in (None, int(text) - 1):
            raise InputError(
                f"{given} is one {self.noun}'s name and another's number; "
                f"write '{given}' for the name"
            )
        if named is not None:
            return named
        if is_number and not self._has_numerals:
            return int(text) - 1
        if near := get_close_matches(text[:200], self._places, 1):
            hint = f"did you mean '{self._names[self._places[near[0]]]}'?"
        elif self._names:
            hint = f"the names are {', '.join(self._names[:8])}{', …' * (self.n > 8)}"
        else:
            hint = f"they are numbered from 1 to {self.n}"
        raise InputError(f"no {self.noun} is called '{tidy(given)}'; {hint}")

    def has(self, given: object) -> bool:
        text = re.sub(r"^(\d+)\.0$", r"\1", key(given))
        is_number = text.isdecimal() and len(text) < 9 and 1 <= int(text) <= self.n
        is_name = key(given) in self._places or text in self._places
        return is_name or (is_number and not self._has_numerals)

    def order(self, given: Sequence[object]) -> list[int]:
        """Each facility once. Whole numbers count from 1, whatever the names are."""
        if all(isinstance(entry, Real) for entry in given):
            if sorted(given) != list(range(1, self.n + 1)):  # type: ignore[type-var]
                raise InputError(f"an order must hold each number from 1 to {self.n} once")
            return [int(entry) - 1 for entry in given]  # type: ignore[call-overload]
        order, labels = list(map(self.find, given)), self._names or range(1, self.n + 1)
        counts = Counter(order)
        for fault, count in (
            ("stands twice in", lambda c: c > 1),
            ("is missing from", lambda c: not c),
        ):
            if found := [f"'{labels[f]}'" for f in range(self.n) if count(counts[f])]:
                more = f", and {len(found) - 1} more" * (len(found) > 1)
                raise InputError(f"{found[0]} {fault} the order{more}")
        return order


def checked_names(names: Sequence[object], n: int) -> tuple[str, ...]:
    if isinstance(names, str) or len(names) != n:
        raise InputError(f"expected a list of {n} names")
    if "" in _places(names, "names"):
        raise InputError("a name is empty")
    return tuple(map(tidy, names))


def aligned(lengths: Any, flows: Any, names: Any) -> tuple[Any, Any, Any]:
    """Put a frame's rows and columns, and labelled lengths, in the order of the names."""
    if _is_labelled(lengths) and not isinstance(lengths, Mapping):
        lengths = {label: lengths.iloc[at] for at, label in enumerate(_unique(lengths.index))}
    is_frame = hasattr(flows, "columns")
    rows_named = is_frame and not _is_counting(flows.index)
    columns_named = is_frame and not _is_counting(flows.columns)
    if names is None and (rows_named or columns_named):
        names = flows.index if rows_named else flows.columns
    elif names is None and isinstance(lengths, Mapping):
        names = lengths
    if names is None or isinstance(names, str):
        return lengths, flows, names
    names = list(names)
    if rows_named or columns_named:
        rows = flows.index if rows_named else flows.columns
        columns = flows.columns if columns_named else flows.index
        if flows.shape[0] != flows.shape[1]:
            raise InputError("the frame of flows must have a row and a column for each facility")
        flows = flows.iloc[_order(rows, names, "rows"), _order(columns, names, "columns")]
    if isinstance(lengths, Mapping):
        values = list(lengths.values())
        lengths = [values[at] for at in _order(list(lengths), names, "lengths")]
    return lengths, flows, names


def _is_labelled(values: Any) -> bool:
    return hasattr(values, "iloc") and values.ndim == 1 and not _is_counting(values.index)


def _is_counting(labels: Any) -> bool:
    return list(labels) == list(range(len(labels)))


def _unique(labels: Any) -> Any:
    _places(labels, "lengths")
    return labels


def _places(labels: Sequence[object], what: str) -> dict[str, int]:
    places: dict[str, int] = {}
    for at, label in enumerate(labels):
        if places.setdefault(key(label), at) != at:
            raise InputError(f"'{tidy(label)}' stands twice among the {what}")
    return places


def _order(labels: Sequence[object], names: Sequence[object], what: str) -> list[int]:
    places = _places(labels, what)
    for name in names:
        if key(name) not in places:
            raise InputError(f"'{tidy(name)}' is missing from the {what}")
    if len(places) != len(names):
        raise InputError(f"there are {len(places)} {what} for {len(names)} facilities")
    return [places[key(name)] for name in names]
