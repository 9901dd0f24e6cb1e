"""Reading floats as the decimals that a user typed."""

import re
from fractions import Fraction

import numpy as np

from .arrays import Floats
from .errors import InputError

_EXACT_POWERS_OF_TEN = 23
_EXACT_WHOLE_NUMBERS = 10**15


def parse_number(value: object) -> float:
    """A number that stands alone, with a decimal point or comma."""
    text = str(value).strip()
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        readings = f"{text.replace(',', '.')} or {text.replace(',', '')}"
        raise InputError(f"'{text}' can be read in two ways; write {readings}")
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise InputError(f"'{text}' is not a number") from None


def as_written(value: float) -> Fraction:
    """What a double means: its shortest decimal spelling."""
    return Fraction(repr(float(value)))


def decimal_scale(values: Floats) -> int | None:
    """The least power of ten that makes every value whole, if doubles can hold the result."""
    distinct = np.unique(values)
    for digits in range(_EXACT_POWERS_OF_TEN):
        scale = 10**digits
        whole = np.rint(distinct * float(scale))
        if np.abs(whole).max(initial=0) >= _EXACT_WHOLE_NUMBERS:
            return None
        if np.array_equal(whole / float(scale), distinct):
            return scale
    return None


def common_unit(values: Floats) -> Fraction:
    """The greatest decimal that divides every value, or 0 where there is none."""
    scale = decimal_scale(values)
    if scale is None:
        return Fraction(0)
    whole = np.rint(np.unique(values) * float(scale)).astype(np.int64)
    return Fraction(int(np.gcd.reduce(whole)), scale)


def decimal_sum(first: Floats, second: Floats) -> Floats:
    """A sum in which 0.1 + 0.2 is 0.3, so that decimal data keep their unit."""
    scale = decimal_scale(np.append(first, second))
    if scale is None:
        return first + second
    return (np.rint(first * float(scale)) + np.rint(second * float(scale))) / float(scale)


def adds_exactly(first: Floats, second: Floats) -> bool:
    """Whether each `decimal_sum`, as written, is the sum of its two terms as written."""
    has_two = (first != 0) & (second != 0)
    if not has_two.any() or decimal_scale(np.append(first, second)):
        return True
    terms = zip(first[has_two], second[has_two], strict=True)
    return all(as_written(a) + as_written(b) == as_written(a + b) for a, b in terms)
