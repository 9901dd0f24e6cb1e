"""Facilities' names, and lining up data that is labelled with them."""

import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any

from .errors import InputError


def tidy(name: object) -> str:
    return " ".join(str(name).replace("\u200b", "").replace("\ufeff", "").split())


def key(name: object) -> str:
    """Equal for names that differ only in spacing, letter case or Unicode form."""
    return unicodedata.normalize("NFKC", tidy(name)).casefold()


def checked_names(names: Sequence[object], n: int) -> tuple[str, ...]:
    if isinstance(names, str) or len(names) != n:
        raise InputError(f"{n} facilities need a list of {n} names")
    if "" in _places(names, "names"):
        raise InputError("a facility's name is empty")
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
