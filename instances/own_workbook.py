"""Reading the workbook that `save` writes. Its headings are fixed, so nothing is guessed."""

import re
from fractions import Fraction

import numpy as np

from ..common.arrays import Ints
from ..common.errors import InputError
from ..common.instance import check_size
from ..common.names import key
from .account import Account, counted, quoted
from .edges import Edges
from .parsed import Parsed, Stated
from .planning.saved_today import SavedToday, exactly
from .request import Request
from .sheets.cells.grid import Grid
from .sheets.cells.numbers import Numbers
from .sheets.columns.today import note_fixed
from .sheets.reader import close_account

MARK, FORMAT = "srflp workbook", 1
FLOWS, FACILITIES, RULES, ABOUT = "Flows", "Facilities", "Rules", "About"
FLOW_HEADINGS = ("From", "To", "Flow")
FACILITY_HEADINGS, TODAY = ("Facility", "Length"), "Today's place"
LEFT_EDGE, FIXED = "Today's left edge", "Fixed"
RULE, MEMBER, VALUE, NOTE = "Rule", "Facility", "Place or room", "Note"
UNITS = {"length": "Unit of length", "flow": "Unit of flow"}
ENDS, GONE = ("Row starts at", "Row ends at"), "To go"
ABOUT_HEADINGS = ("Item", "Value")


def is_own_workbook(sheets: list[Grid], request: Request) -> bool:
    """One whose user says where the flows are is read like any other."""
    about = _sheet(sheets, ABOUT)
    if about is None or request.sheet or request.cells or request.columns:
        return False
    return any(MARK in cell for row in range(min(about.height, 50)) for cell in about.texts(row))


def read_own_workbook(sheets: list[Grid], request: Request, account: Account) -> Parsed:
    name, clearance, ends, gone = _about(*_table(sheets, ABOUT, ABOUT_HEADINGS), account)
    grid, (label, length) = _table(sheets, FACILITIES, FACILITY_HEADINGS)
    rows = _filled(grid, [label, length])
    check_size(len(rows))
    names, places = [grid.text(row, label) for row in rows], dict[str, int]()
    for at, own in enumerate(names):
        if not own or places.setdefault(key(own), at) != at:
            raise grid.fault(rows[at], label, "each facility needs a name of its own")
    account.use(grid.claim(slice(None), label), counted(len(names), "facility", "facilities"))
    note_fixed(grid, grid.texts(0), dict(zip(names, rows.tolist(), strict=True)), account)
    lengths = None
    if not request.has_lengths:
        lengths = Numbers(grid, grid.codes[:, length], request).lengths(rows, length)
        account.use(grid.claim(slice(None), length), "their lengths")
        account.lengths_from = f"the sheet '{FACILITIES}'"
    else:
        account.units.pop("length", None)
    order, lefts = _today(grid, rows, account)
    parsed = Parsed(
        _flows(*_table(sheets, FLOWS, FLOW_HEADINGS), places, request, account),
        lengths,
        None if names == [str(at + 1) for at in range(len(names))] else names,
        reading="directed",
        clearance=clearance,
        name=name,
        rules=_rules(sheets, places, account),
        current=SavedToday(order, lefts, ends, tuple(gone)) if order else None,
    )
    close_account(sheets, account)
    return parsed


def _sheet(sheets: list[Grid], title: str) -> Grid | None:
    return next((own for own in sheets if key(own.title) == key(title) and own.height), None)


def _table(sheets: list[Grid], title: str, headings: tuple[str, ...]) -> tuple[Grid, list[int]]:
    """From its header down, and the columns of those headings."""
    sheet = _sheet(sheets, title)
    for row in range(min(sheet.height, 50)) if sheet else ():
        assert sheet
        header = list(map(key, sheet.texts(row)))
        if all(header.count(key(heading)) == 1 for heading in headings):
            return sheet.part(slice(row, None)), [header.index(key(own)) for own in headings]
    raise InputError(
        f"a saved workbook needs a sheet '{title}' with each of the headings "
        f"{', '.join(headings)} once; restore them, or delete the sheet '{ABOUT}' to have it "
        "read like any other workbook"
    )


def _filled(grid: Grid, columns: list[int]) -> Ints:
    return 1 + np.flatnonzero(grid.codes[1:, columns].any(axis=1))


def _about(
    grid: Grid, columns: list[int], account: Account
) -> tuple[str | None, float, list[Fraction], list[str]]:
    """The name, the clearance, the row's ends, and the facilities that are to go."""
    item, value = columns
    name, clearance, ends, gone = None, 0.0, [], []
    units = {key(title): of for of, title in UNITS.items()}
    for row in _filled(grid, columns).tolist():
        what, text = key(grid.text(row, item)), grid.text(row, value)
        if what == "format" and text != f"{MARK} {FORMAT}":
            raise grid.fault(
                row, value, f"this version reads '{MARK} {FORMAT}', not {quoted(text)}"
            )
        if what == "name":
            name = text
        elif what == "clearance":
            clearance = float(_number(grid, row, value)) if text else 0.0
        elif what in map(key, ENDS):
            ends += [_number(grid, row, value)] if text else []
        elif what == key(GONE):
            gone += [text] if text else []
        elif what in units:
            account.state_unit(units[what], text)
        elif what not in ("format", "note", "assumed"):
            continue
        grid.claim(row)
    grid.claim(0)
    account.use(grid.where(slice(None), columns), f"the name, and a clearance of {clearance:.12g}")
    return name, clearance, ends, gone


def _number(grid: Grid, row: int, column: int) -> Fraction:
    try:
        return exactly(grid.text(row, column))
    except InputError as error:
        raise grid.fault(row, column, str(error)) from None


def _flows(
    grid: Grid, columns: list[int], places: dict[str, int], request: Request, account: Account
) -> np.ndarray:
    *ends, flow = columns
    rows = _filled(grid, columns)
    codes, place_of = grid.codes[rows][:, ends], np.zeros(len(grid.cells.kinds), np.int64)
    for code in np.unique(codes).tolist():
        place_of[code] = places.get(key(grid.cells.text(code)), -1)
    for at, end in np.argwhere(place_of[codes] < 0)[:1]:
        text = grid.text(rows[at], ends[end])
        cause = f"{quoted(text)} is not on the sheet '{FACILITIES}'; correct it, or add it there"
        raise grid.fault(rows[at], ends[end], cause if text else "a flow needs both its ends")
    for row in rows[grid.codes[rows, flow] == 0][:1]:
        raise grid.fault(row, flow, "the flow is missing; write 0 for none")
    values = Numbers(grid, grid.codes[:, flow], request).flows(rows, flow)
    account.use(grid.claim(slice(None), columns), counted(len(rows), "flow"))
    account.flows_from = f"the sheet '{FLOWS}'"
    return Edges(len(places), *place_of[codes].T).added_up(np.abs(values))


def _rules(sheets: list[Grid], places: dict[str, int], account: Account) -> tuple[Stated, ...]:
    if _sheet(sheets, RULES) is None:
        return ()
    grid, columns = _table(sheets, RULES, (RULE,))
    # A long `together` may run on past the last heading.
    for pattern in (rf"{key(MEMBER)} \d+", key(VALUE), ""):
        columns += [at for at, own in enumerate(grid.texts(0)) if re.fullmatch(pattern, key(own))]
    noted = [at for at, own in enumerate(grid.texts(0)) if key(own) == key(NOTE)][:1]
    rules = []
    for row in _filled(grid, columns).tolist():
        cells, note = (
            [grid.text(row, c) for c in columns],
            "".join(grid.text(row, c) for c in noted),
        )
        if key(cells[0]) == "together" and key(note) in places and grid.codes[row, noted[0] - 1]:
            cells, note = [*cells, note], ""
        rules.append(Stated(f"row {grid.rows[row]} of sheet '{RULES}'", cells, note=note))
    account.use(grid.claim(slice(None), columns + noted), counted(len(rules), "rule"))
    return tuple(rules)


def _today(grid: Grid, rows: Ints, account: Account) -> tuple[list[int], list[Fraction]]:
    """The order and its left edges. A facility with neither a place nor an edge is new."""
    header, given = list(map(key, grid.texts(0))), {}
    for title in (TODAY, LEFT_EDGE):
        if key(title) in header:
            where = grid.claim(slice(None), column := header.index(key(title)))
            if grid.codes[rows, column].any():
                account.use(where, "today's layout")
                given[title] = column
    placed = np.flatnonzero(grid.codes[rows][:, list(given.values())].any(axis=1)).tolist()
    order, lefts = list[int](), list[Fraction]()
    for title, column in given.items():
        values: dict[Fraction, int] = {}
        for f in placed:
            row = rows[f]
            if not grid.codes[row, column] or values.setdefault(_number(grid, row, column), f) != f:
                cause = f"give each facility a {title.partition(' ')[2]} of its own"
                raise grid.fault(row, column, f"{cause}, unless it is new")
        order = order or [values[value] for value in sorted(values)]
        if title == LEFT_EDGE:
            lefts = [_number(grid, rows[f], column) for f in order]
    return order, lefts
