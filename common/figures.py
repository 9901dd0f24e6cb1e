"""Numbers as a reader sees them. JSON and CSV keep every digit."""

import math
from decimal import ROUND_FLOOR, Context, Decimal

_DIGITS = 7  # More where the whole part needs them.


def number(value: float) -> str:
    return f"{value + 0.0:.13g}"


def bound_text(value: float, digits: int = 8) -> str:
    """Rounded down, so that the printed figure is still a bound."""
    return number(float(Context(_enough(value, digits), ROUND_FLOOR).plus(Decimal(repr(value)))))


def rounded_cost(value: float) -> float:
    """A decimal of up to 11 digits stays whole."""
    if math.isclose(value, short := float(f"{value:.11g}"), rel_tol=1e-14):
        return short
    return _short(value)


def rounded_bound(value: float, proved: float) -> float:
    """The nearest short figure, but never one past what is `proved`."""
    nearest = rounded_cost(value) if value == proved else _short(value)
    return nearest if nearest <= proved + 1e-15 * abs(proved) else float(bound_text(value, _DIGITS))


def rounded_value(value: float, proved: float, accuracy: float, offset: float = 0.0) -> float:
    """The shortest figure within a relative `accuracy`, but never one past what is `proved`."""
    bound = rounded_bound(proved, proved)
    slack = accuracy * (value - offset)  # The solvers measure costs from the offset up.
    if bound - value <= accuracy * (bound - offset):
        return bound
    figures = (float(f"{value:.{digits}g}") for digits in range(len(f"{abs(value):.0f}"), 18))
    return next(f for f in figures if f <= bound and abs(f - value) <= slack)


def percent(gap: float | None) -> str:
    if gap is None:
        return "-"
    return f"{100 * gap:.3f}%" if gap >= 1e-5 else "<0.001%" if gap else "0%"


def _short(value: float) -> float:
    return float(f"{value:.{_enough(value, _DIGITS)}g}")


def _enough(value: float, digits: int) -> int:
    has_size = 0 < abs(value) < math.inf
    return min(max(digits, math.floor(math.log10(abs(value))) + 3), 13) if has_size else digits
