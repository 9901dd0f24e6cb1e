"""Today's layout as our own workbook and JSON hold it, in exact decimals."""

from decimal import Context
from fractions import Fraction
from typing import NamedTuple

from ...common.decimals import as_written, parse_number
from ...common.errors import InputError
from ...common.problem import Problem
from ...common.today import Arrangement, Today, exact_widths, today_at
from ..account import Account


class SavedToday(NamedTuple):
    order: list[int]  # From 0, without the new facilities.
    lefts: list[Fraction]  # Along that order. Empty for a row from 0 without free stretches.
    ends: list[Fraction]  # Of the row, where they are known.
    gone: tuple[str, ...]

    def today(self, instance: Problem, account: Account) -> Today:
        new = sorted({*range(len(instance.labels))} - {*self.order})
        packed = Today(Arrangement.packed(self.order + new), new=frozenset(new), gone=self.gone)
        if not self.lefts:
            return packed
        lefts, lengths = dict(zip(self.order, self.lefts, strict=True)), instance.lengths.tolist()
        ends = [("", end, Fraction(0)) for end in self.ends]
        try:
            today = today_at(lefts, lengths, instance.clearance, instance.labels, ends)
        except InputError as error:
            account.warn(f"today's positions were not used, but only the order, as {error}")
            return packed
        if today.arrangement.order != packed.arrangement.order:
            raise InputError("today's places and left edges give different orders; correct one")
        return today._replace(gone=self.gone)


def saved_today(instance: Problem) -> SavedToday:
    if (today := instance.today) is None:
        return SavedToday([], [], [], ())
    order = [f for f in today.arrangement.order if f not in today.new]
    if not (today.start or today.stretches):
        return SavedToday(order, [], [], today.gone)
    lefts, widths = instance.lefts(today.arrangement), exact_widths(instance.lengths.tolist(), 0)
    end = today.start + lefts[order[-1]] + widths[order[-1]] + today.arrangement.free[-1]
    return SavedToday(
        order, [today.start + lefts[f] for f in order], [today.start, end], today.gone
    )


def written(value: Fraction) -> float | str:
    """As a text, if a double would lose digits."""
    if as_written(float(value)) == value:
        return float(value)
    return str(Context(prec=200).divide(value.numerator, value.denominator))


def exactly(value: object) -> Fraction:
    if not abs(number := parse_number(value)) < 1e40:
        raise InputError(f"'{value}' is not a number of a usable size")
    return Fraction(str(value).strip().replace(",", ".")) if number else Fraction(0)
