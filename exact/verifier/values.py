"""The words of the grammar. Each refuses a JSON value that has another form."""

from collections.abc import Collection
from fractions import Fraction
from itertools import chain
from typing import Any

from .errors import MalformedError, RejectedError, brief
from .limits import DIGITS


def expect(holds: bool, what: str, form: str, value: Any) -> None:
    if not holds:
        raise MalformedError(f"{what} must be {form}, not {brief(value)}")


def entries(value: Any, what: str, keys: str, optional: str = "") -> None:
    expect(type(value) is dict, what, "an object", value)
    if missing := set(keys.split()) - value.keys():
        raise MalformedError(f"{what} lacks the key '{min(missing)}'")
    if unknown := value.keys() - {*keys.split(), *optional.split()}:
        raise MalformedError(f"{what} has the unknown key {brief(min(unknown))}")


def kind_of(value: Any, what: str, kinds: Collection[str]) -> str:
    expect(type(value) is dict, what, "an object", value)
    kind = value.get("kind")
    expect(kind in tuple(kinds), f"the kind of {what}", " or ".join(kinds), kind)
    return str(kind)


def items(value: Any, what: str, count: int | None = None, most: int | None = None) -> list[Any]:
    expect(type(value) is list, what, "a list", value)
    if count is not None and len(value) != count:
        raise MalformedError(f"{what} must have {count} entries, not {len(value)}")
    if most is not None and len(value) > most:
        raise MalformedError(f"{what} has {len(value)} entries, past the limit of {most}")
    return list(value)


def wholes(value: Any, what: str, count: int | None = None, digits: int = DIGITS) -> list[int]:
    numbers = items(value, what, count)
    expect(set(map(type, numbers)) <= {int}, what, "made of whole numbers", value)
    if numbers and max(max(numbers), -min(numbers)) >= 10**digits:
        raise MalformedError(f"a number in {what} is past the limit of {digits} digits")
    return numbers


def table(value: Any, what: str, longest: int, digits: int = DIGITS) -> list[list[int]]:
    """Rows of whole numbers."""
    rows = items(value, what)
    expect(set(map(type, rows)) <= {list}, what, "a list of lists", value)
    items(max(rows, key=len, default=[]), f"a row of {what}", most=longest)
    wholes(list(chain.from_iterable(rows)), what, digits=digits)
    return rows


def real(value: Any, what: str) -> Fraction:
    is_number = type(value) in (int, float) and abs(value) < 10**DIGITS
    expect(is_number, what, f"a number within the limit of {DIGITS} digits", value)
    return Fraction(value)


def ratio(value: Any, what: str) -> Fraction:
    numerator, denominator = wholes(value, f"the {what}", 2)
    if numerator <= 0 or denominator <= 0:
        raise RejectedError(f"the proof needs a positive {what}")
    return Fraction(numerator, denominator)


def facilities(value: Any, what: str, n: int) -> list[int]:
    """Different ones, from here on numbered from 0."""
    members = [f - 1 for f in wholes(value, what)]
    if len({f for f in members if 0 <= f < n}) != len(members):
        raise RejectedError(f"{what}: {brief(value)} are not different facilities from 1 to {n}")
    return members


def groups(value: Any, what: str, n: int) -> list[list[int]]:
    """Of facilities, none of which is in two."""
    facilities(list(chain.from_iterable(table(value, what, n))), what, n)
    return [[f - 1 for f in group] for group in value]
