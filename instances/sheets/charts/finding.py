"""Finding from-to charts: the header and the column that share the most names."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...account import quoted, some
from ...likeness import loose
from ..cells.contents import DASH, MISSING, NUMBER, WORD, name_key
from ..cells.grid import Grid
from ..columns import headings
from ..columns.header import possible_headers
from ..columns.headings import means
from .chart import Chart
from .lines import Doubt
from .marks import is_mark

_MOST_CHARTS, _NAME_COLUMNS, _MOST_NAMES = 12, 24, 20_000
_DIRECTION = re.compile(r"(?:to|from|nach|von)[ :_]+(?=\S)", re.I)
_R_PREFIX = re.compile(r"[VX](?=\d)")


class _Match(NamedTuple):
    is_worded: bool  # Numbers recur by chance, so two shared words outweigh them all.
    shared: int
    header: int
    names: int
    columns: list[int]
    rows: list[int]


def find_charts(grid: Grid) -> Iterator[tuple[Chart, bool]]:
    """Each with whether it shares words, which makes it surer than any heading."""
    parts, found = [grid], 0
    while parts and found < _MOST_CHARTS:
        part = parts.pop(0).without()
        if min(part.height, part.width) < 2 or (match := _best_match(part)) is None:
            continue
        end = _last_row(part, match) + 1
        rows = slice(match.header, end)
        left, right = _sides(part.part(rows), match)
        own = part.part(rows, slice(left, right))
        across, down, doubts = _labels(own, match.names - left)
        above = part.texts(match.header - 1)[left:right] if match.header else []
        chart = Chart(own, 1, across, down, match.names - left, tuple(above), doubts=doubts)
        if (
            not match.is_worded
            and (grid.cells.point[part.codes[match.rows, match.columns]] > 0).any()
        ):
            assumed = (
                f"{own.where()} was taken for a from-to chart, though its diagonal holds numbers"
            )
            otherwise = "give a table whose rows and columns are the same facilities"
            chart = chart._replace(doubts=(*doubts, Doubt(assumed, otherwise)))
        yield chart, match.is_worded
        found += 1
        parts += [part.part(slice(match.header)), part.part(slice(end, None))]
        parts += [part.part(rows, slice(left)), part.part(rows, slice(right, None))]


def _plain_labels(texts: list[str]) -> list[str]:
    """Without a "To" before most of them."""
    prefixes = Counter(found[0].lower() for text in texts if (found := _DIRECTION.match(text)))
    for prefix, count in prefixes.most_common(1):
        if count > 1 and 2 * count > sum(map(bool, texts)):
            return [t[len(prefix) :] if t.lower().startswith(prefix) else t for t in texts]
    return texts


def _forms(text: str) -> tuple[str, str]:
    """Ever looser. R writes the column of "Paint shop" as Paint.shop, and that of 1 as X1."""
    return name_key(text), loose(name_key(text[1:] if _R_PREFIX.match(text) else text))


def bare_name(name: str) -> str:
    """Without what people, R and spreadsheets add to it on one side of a chart."""
    return loose(re.sub(r"^(?i:to|from) |^[VX](?=\d)|(?<=\d)\.0$", "", name))


def _labels(grid: Grid, names: int) -> tuple[list[str], list[str], tuple[Doubt, ...]]:
    """Those across and those down, spelled alike where they mean one facility."""
    kinds, cells = grid.kinds, grid.cells
    across = [cells.name(code) if cells.kinds[code] > DASH else "" for code in grid.codes[0]]
    down = [cells.name(code) if cells.kinds[code] > DASH else "" for code in grid.codes[:, names]]
    across[names] = down[0] = ""
    if kinds[0, 0] == WORD:
        across[0] = across[0].removeprefix("# ")
    across, down = _plain_labels(across), _plain_labels(down)
    exact = set(map(name_key, across)) & set(map(name_key, down))
    unmatched = {_forms(text)[1]: text for text in down if name_key(text) not in exact}
    spelled = [t if name_key(t) in exact else unmatched.get(_forms(t)[1], t) for t in across]
    pairs = [
        f"{quoted(text)} for {quoted(name)}"
        for text, name in zip(across, spelled, strict=True)
        if text != name and not _R_PREFIX.match(text)
    ]
    doubt = Doubt(f"the header was taken to write {some(pairs, 3)}", "name them further apart")
    return spelled, down, (doubt,) if pairs else ()


def _name_columns(grid: Grid) -> list[int]:
    words = (grid.kinds == WORD).sum(axis=0)
    wordiest = np.argsort(-words, kind="stable")[:_NAME_COLUMNS]
    return sorted({*wordiest[words[wordiest] > 1].tolist(), *range(grid.width)[:4], grid.width - 1})


def _best_match(grid: Grid) -> _Match | None:
    cells, columns = grid.cells, {}
    for column in _name_columns(grid):
        codes, first_from_end = np.unique(grid.codes[::-1, column], return_index=True)
        if len(codes) <= _MOST_NAMES:
            named = cells.kinds[codes] > DASH
            texts = _plain_labels([cells.text(code) for code in codes[named].tolist()])
            order = np.argsort(-first_from_end[named])
            last_rows = (grid.height - 1 - first_from_end[named]).tolist()
            columns[column] = {_forms(texts[at])[1]: last_rows[at] for at in order}
    best = None
    for header in possible_headers(grid):
        if header > 1 and np.count_nonzero(grid.kinds[header] == NUMBER) > 50:
            above = np.count_nonzero(grid.kinds[header - 1] == NUMBER)
            if above > 50:  # In the midst of a large matrix.
                continue
        forms = [_forms(text)[1] if text else "" for text in _plain_labels(grid.texts(header))]
        matches = [
            match
            for column, last_rows in columns.items()
            if (match := _match(grid, header, column, forms, last_rows))
        ]
        most = max((match[:2] for match in matches), default=(False, 0))
        # A table of lengths at the side holds the same names, but is further away.
        rivals = [m for m in matches if m.is_worded == most[0] and 2 * m.shared > most[1]]
        nearest = min(rivals, key=_distance, default=None)
        if nearest and (best is None or nearest[:2] > best[:2]):
            best = nearest
    return best


def _distance(match: _Match) -> float:
    first, last = min(match.columns), max(match.columns)
    return first - match.names if match.names < first else abs(match.names - last) + 3.5


def _match(
    grid: Grid, header: int, names: int, forms: list[str], last_rows: dict[str, int]
) -> _Match | None:
    places: dict[str, int] = {}
    for column in (*range(names + 1, grid.width), *range(names)):
        if last_rows.get(forms[column], 0) > header:
            places.setdefault(forms[column], column)
    if not places:
        return None
    columns, rows = list(places.values()), [last_rows[form] for form in places]
    is_worded = np.count_nonzero(grid.kinds[header, columns] == WORD) > 1
    below = grid.codes[header + 1 : header + 40, columns[:40]].copy()
    for at, row in enumerate(rows[:40]):
        below[row - header - 1 : row - header, at] = 0  # The diagonal may hold anything.
    own = below[[row - header - 1 for row in rows if row < header + 40]]
    if (grid.kinds[header, columns] == WORD).sum() > 2 and (grid.cells.kinds[own] == NUMBER).any():
        below = own  # A row of remarks may outnumber the flows of a sparse chart.
    filled = below[grid.cells.kinds[below] > MISSING].tolist()
    figures = sum(map(grid.cells.is_figure, filled))
    marks = sum(is_mark(grid.cells.text(code)) for code in filled)
    above = grid.codes[header - 1, [names, *columns]]
    is_row = header > 0 and not grid.follows_gap(header) and above.all() and len(set(above)) > 1
    if (2 * figures < len(filled) and marks + figures < 0.9 * len(filled)) or (
        is_row and figures <= marks
    ):
        return None  # Names below names: a row of a list or a routing.
    if not is_worded:
        corner, labels = grid.text(header, names), [form for form in forms if form]
        down = [form for form, row in last_rows.items() if row > header]
        is_headed = not corner or means(corner, headings.FROM, headings.TO, "flows?|trips")
        is_headed |= any(headings.length_rank(text) is not None for text in grid.texts(header)[-9:])
        if (
            grid.kinds[header, names] == NUMBER
            or is_row
            or not figures + marks
            or len(set(labels)) < len(labels)
            or not (is_headed or (grid.width > 3 and len(places) > 1))
            or 2 * len(places) < max(len(down), len(labels)) - 3
            or (grid.kinds[header, columns[0]] == WORD and not is_headed)
            or (grid.kinds[header + 1 : max(rows), names] == NUMBER).sum() > 2 * len(down)
        ):
            return None
    return _Match(bool(is_worded), len(places), header, names, columns, rows)


def _is_value(grid: Grid, code: int) -> bool:
    return grid.cells.is_figure(code) or is_mark(grid.cells.text(code))


def _last_row(grid: Grid, match: _Match) -> int:
    """The chart ends at another header, after which its names come again or never."""
    header, cells = match.header, grid.cells
    body = slice(header + 1, None)
    reach = slice(min(*match.columns, match.names + 1), max(match.columns) + 1)
    kinds, codes = grid.kinds[body, reach].copy(), grid.codes[body, match.columns]
    if reach.start <= match.names < reach.stop:
        kinds[:, match.names - reach.start] = 0
    is_header = (kinds == WORD).any(axis=1) & ~(kinds == NUMBER).any(axis=1)
    is_header |= (codes == grid.codes[header, match.columns]).all(axis=1) & (match.shared > 2)
    across = cells.keys(grid.codes[header, match.columns])
    down = [cells.key(code) for code in grid.codes[body, match.names].tolist()]
    for at in np.flatnonzero(is_header)[:200].tolist():
        own = grid.codes[header + 1 + at, reach][kinds[at] == WORD].tolist()
        if down[at] in across or (own and all(_is_value(grid, code) for code in own)):
            continue
        before, after = across & set(down[:at]), across & set(down[at:])
        if before and (before & after or not after):
            last = header + at  # A title above the next header is not this chart's.
            is_title = np.count_nonzero(grid.codes[last]) == 1 and down[at - 1] not in across
            return last - int(is_title)
    return grid.height - 1


def _sides(grid: Grid, match: _Match) -> tuple[int, int]:
    """The chart's columns end where another table's begin."""
    filled = np.count_nonzero(grid.codes, axis=0) > 0
    is_wordy = (grid.kinds[1:] == WORD).sum(axis=0) > (grid.kinds[1:] == NUMBER).sum(axis=0)
    is_apart = np.append(False, (np.diff(grid.columns) > 1) | ~filled[:-1])
    left, right = min(match.names, *match.columns), max(match.names, *match.columns) + 1
    while left and not is_apart[left]:
        left -= 1
    own = grid.codes[1:, match.names]
    for column in np.flatnonzero(is_wordy).tolist():
        if column < right:
            continue
        codes = grid.codes[1:, column]
        has_names = len(grid.cells.keys(codes) & grid.cells.keys(own)) > 1 and (codes != own).any()
        if is_apart[column] or has_names:
            return left, column
    return left, grid.width
