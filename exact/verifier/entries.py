"""Reading a certificate's entries, and the two ways in which that can fail."""

from fractions import Fraction
from typing import Any


class MalformedError(ValueError):
    """This is not a certificate that can be read."""


class RejectedError(ValueError):
    """The certificate does not prove what it claims."""


def whole_numbers(values: Any) -> list[int]:
    if not isinstance(values, list) or any(type(value) is not int for value in values):
        raise MalformedError(f"expected a list of whole numbers, not {str(values)[:40]}")
    return values


def read_scale(proof: Any, unit: Fraction) -> Fraction:
    """What one unit of a multiplier is worth, in units of length times flow."""
    numerator, denominator = whole_numbers(proof["scale"])
    if numerator <= 0 or denominator <= 0:
        raise RejectedError("the proof needs a positive scale")
    return Fraction(numerator, denominator) / unit


def read_facilities(values: Any, n: int) -> list[int]:
    """Different facilities, numbered from 0."""
    facilities = [value - 1 for value in whole_numbers(values)]
    if len({f for f in facilities if 0 <= f < n}) != len(facilities):
        raise RejectedError(f"{values} are not different facilities")
    return facilities
