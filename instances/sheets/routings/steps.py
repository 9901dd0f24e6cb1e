"""A table with a row for each step: which rows make one route, and in which order."""

import re
from contextlib import suppress
from itertools import pairwise

import numpy as np

from ....common.errors import InputError
from ...account import quoted
from ..cells.contents import NUMBER, name_key
from ..columns.roles import PART, STEP, Columns, Fit
from ..table import Context
from .moments import possible_date_orders, seconds

Groups = list[list[int]]  # Each route's rows.
_AS_LISTED = "the rows are in order"


def choose_part(columns: Columns, rows: list[int], free: list[int], context: Context) -> int:
    """Of a part and its orders, the finer makes the routes: each order travels on its own."""
    body = columns.body
    groups: dict[int, Groups] = {}
    for column in columns.ranked(PART, free, Fit.UNKNOWN):
        with suppress(InputError):
            groups[column] = grouped(columns, rows, column)
    listed = [c for c in groups if columns.fit(PART, c) == Fit.LISTED or columns.is_stated(PART)]
    if not listed:
        return columns.ranked(PART, free)[0]  # Its fault shows when it is used.

    def divides(column: int, other: int) -> bool:
        """Into runs of rows, most of them long enough for a route."""
        route_of = {row: at for at, own in enumerate(groups[other]) for row in own}
        runs = [[groups[other][route_of[own[0]]], own] for own in groups[column]]
        return 2 * sum(len(own) > 1 for own in groups[column]) > len(runs) and all(
            len({route_of[row] for row in own}) == 1
            and (column in listed or whole.index(own[-1]) - whole.index(own[0]) < len(own))
            for whole, own in runs
        )

    best = listed[0]
    finer = [c for c in groups if len(groups[c]) > len(groups[best]) and divides(c, best)]
    if chosen := [column for column in finer if column in listed]:
        best, finer = max(chosen, key=lambda column: len(groups[column])), [best]
    finer = [c for c in finer if not body.cells.are_moments(body.codes[rows, c])]
    finer = [c for c in finer if c in listed or not body.cells.point[body.codes[rows[0], c]] < 1000]
    if finer:
        columns.guess(PART, best, finer, context.account, "")
    return best


def grouped(columns: Columns, rows: list[int], column: int) -> Groups:
    body, part = columns.body, ""
    groups: dict[str, list[int]] = {}
    for row in rows:
        part = name_key(body.text(row, column)) or part  # It may be named only once.
        if not part:
            raise body.fault(row, column, "this step belongs to no part; name one")
        groups.setdefault(part, []).append(row)
    return list(groups.values())


def in_order(
    columns: Columns, groups: Groups, free: list[int], context: Context
) -> tuple[Groups, list[int]]:
    """The routes with their steps sorted, and the columns that this went by."""
    body, account = columns.body, context.account
    is_clock = {c: ":" in body.text(groups[0][0], c)[:3] for c in free}
    moments = [c for c in free if body.cells.are_moments(body.codes[:, c])]
    with_time = {c: [c, c + 1] for c in moments if not is_clock[c] and is_clock.get(c + 1)}
    with_time = {c: both for c, both in with_time.items() if ":" not in body.text(groups[0][0], c)}
    with_time = {c: b for c, b in with_time.items() if columns.fit(STEP, c + 1) != Fit.OTHER}
    orders: dict[int, Groups] = {}
    ties: dict[int, int | None] = {}
    for column in columns.ranked(STEP, [c for c in free if c - 1 not in with_time]):
        is_named = columns.is_stated(STEP) or columns.fit(STEP, column) <= Fit.LISTED
        if column in moments:
            is_named |= columns.fit(STEP, column) == Fit.STAND_IN and not orders
            with suppress(*() if is_named else (InputError,)):
                stamp = with_time.get(column, [column])
                orders[column], ties[column] = _by_time(columns, groups, stamp, context)
        elif columns.is_stated(STEP) or _are_numbered(columns, groups, column):
            with suppress(*() if is_named else (InputError,)):
                orders[column] = _by_number(columns, groups, column)

    def is_likely(column: int) -> bool:
        """A time of day may be a duration, and a number anything, unless all routes start alike."""
        if column in moments:
            return not is_clock[column] or columns.fit(STEP, column) <= Fit.STAND_IN
        starts = {body.codes[own[0], column] for own in orders[column]}
        return columns.fit(STEP, column) <= Fit.STAND_IN or len(starts) == 1 < len(groups)

    likely = [column for column in orders if columns.is_stated(STEP) or is_likely(column)]
    if columns.is_stated(STEP) or any(orders[column] != groups for column in likely):
        columns.demoted = {c: Fit.HINTED for c in likely if is_clock.get(c)}
        step = columns.choose(
            STEP, likely, account, lambda a, b: orders[a] == orders[b], _AS_LISTED
        )
        columns.demoted = {}
        if step is None:
            return groups, []
        # Rows that are out of order elsewhere cannot be trusted to break a tie.
        tie = ties.get(step)
        if tie is not None and orders[step] != groups and not columns.is_stated(STEP):
            account.guess(
                f"steps of a part with the same time, as in {body.where(tie, step)}, "
                "were taken in the order of their rows",
                "give finer times, or number the steps in a column headed Step",
                columns.flag(STEP, step),
            )
        return orders[step], with_time.get(step, [step])
    is_listed = any(columns.fit(STEP, column) <= Fit.STAND_IN for column in likely)
    rivals = [c for c in orders if orders[c] != groups and columns.fit(STEP, c) < Fit.UNLIKELY]
    is_scattered = any(a[-1] > b[0] for a, b in pairwise(groups))
    if not is_listed and (rivals or (is_scattered and not likely)):
        columns.guess(STEP, None, rivals, account, _AS_LISTED)
    return groups, with_time.get(likely[0], likely[:1]) if likely else []


def _are_numbered(columns: Columns, groups: Groups, column: int) -> bool:
    """Such as 10 or OP10, with a few slips at most. The 90 in "Bend 90 deg" numbers no step."""
    texts = [columns.body.text(row, column) for own in groups[:50] for row in own]
    forms = [re.sub(r"\d+(?:[.,]\d+)?", "0", text.lower(), count=1) for text in texts]
    if columns.fit(STEP, column) == Fit.LISTED:
        forms = [form[:1] if form[:1] == "0" else form for form in forms]  # "10 Saw"
    usual = max(set(forms), key=forms.count)
    return "0" in usual and forms.count(usual) > 0.7 * len(forms)


def _by_number(columns: Columns, groups: Groups, column: int) -> Groups:
    body, cells = columns.body, columns.body.cells

    def number(row: int) -> float:
        code = body.codes[row, column]
        if cells.kinds[code] == NUMBER:
            return float(np.fmax(cells.point[code], cells.comma[code]))
        if not (found := re.search(r"\d{1,9}", text := cells.text(code))):
            cause = f"{quoted(text)} does not tell the steps' order; correct it, or say"
            raise body.fault(row, column, f"{cause} {columns.flag(STEP, None)}")
        return float(found[0])

    ordered = [sorted(rows, key=number) for rows in groups]
    for earlier, later in (pair for rows in ordered for pair in pairwise(rows)):
        if number(earlier) == number(later):
            raise body.fault(
                later,
                column,
                "this part has this step already; we do not model alternative machines, so keep "
                f"one, or if {_AS_LISTED} say {columns.flag(STEP, None)}",
            )
    return ordered


def _by_time(
    columns: Columns, groups: Groups, stamp: list[int], context: Context
) -> tuple[Groups, int | None]:
    """With the first row that has the time of the step before it."""
    body, dates = columns.body, context.request.dates
    texts = {row: " ".join(body.text(row, c) for c in stamp) for own in groups for row in own}
    possible = possible_date_orders([*texts.values()]) if dates == "auto" else [dates == "dmy"]
    orders = []
    for is_day_first in possible:
        times = {text: seconds(text, is_day_first) for text in set(texts.values())}
        for row in (row for row, text in texts.items() if times[text] is None):
            cause = (
                f"{quoted(texts[row])} is no time that we can read; write it as 2025-03-31 08:15"
            )
            raise body.fault(row, stamp[0], f"{cause}, or say {columns.flag(STEP, None)}")
        time_of = {row: times[text] or 0 for row, text in texts.items()}
        orders.append([sorted(own, key=time_of.__getitem__) for own in groups])
    if orders[0] != orders[-1]:
        row = next(a[0] for a, b in zip(*orders, strict=True) if a != b)
        ways = ["--dates dmy", "--dates mdy"][:: -1 if orders[1] == groups else 1]
        cause = f"in {quoted(texts[row])}, day and month cannot be told apart; say"
        raise body.fault(row, stamp[0], f"{cause} {' or '.join(ways)}")
    tied = (b for own in orders[0] for a, b in pairwise(own) if time_of[a] == time_of[b])
    return orders[0], next(tied, None)
