"""From sheets to flows and lengths, wherever among them each stands."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...common.errors import InputError, TooLargeError, unknown
from ...common.names import key
from ..account import Account, counted, some
from ..parsed import Parsed
from ..planning.rule_file import is_rule_sheet, rules_in_sheet
from ..request import Request
from .cells.contents import name_key
from .cells.grid import Grid, letters, parse_span
from .charts.chart import Chart
from .charts.incidence import incidence_fault
from .finding import Found, find_tables, guess_table, length_tables
from .lengths.choice import find_lengths, with_lengths
from .lists.bare import is_evident
from .lists.flow_list import FlowList
from .table import NAME_THE_COLUMNS, Context, Read, Table

NO_LENGTHS = (
    "no lengths were found: add a column headed 'Length', or a sheet of names and lengths, or pass "
    "--lengths FILE (--lengths 1 gives each facility the length 1)"
)


def read_sheets(sheets: list[Grid], known: set[str], request: Request, account: Account) -> Parsed:
    """`known` names have a length in another file."""
    of_rules = [sheet for sheet in sheets if is_rule_sheet(sheet) and len(sheets) > 1]
    sheets = [sheet for sheet in sheets if sheet not in of_rules]
    of_lengths = [] if request.has_lengths else sheets
    lengths = [table for own in of_lengths for table in length_tables(own, request)]
    context = Context(request, account, sheets, known.union(*(own.known() for own in lengths)))
    searched = searched_sheets(sheets, request)
    is_stated = request.format == "matrix" or "from" in request.columns
    faults = [None if is_stated else incidence_fault(grid) for grid in searched]
    found = [
        find_tables(own, request) for own, bad in zip(searched, faults, strict=True) if not bad
    ]
    tables = [table for own in found for table in own.flows]
    tables += _guessed([own for own in found if not own.flows], bool(tables), request)
    if not tables and any(faults):
        raise next(filter(None, faults))
    read = _chosen(tables, context).read(context)

    parsed = read.parsed
    if not request.has_lengths:
        own = list(read.lengths)
        own += find_lengths(parsed, lengths, sheets * (not own), request, account, may_ask=True)
        if own:
            parsed = with_lengths(parsed, own, account)
        elif "length" in request.columns:
            raise InputError(f"--columns length={request.columns['length']}: no such lengths")
        elif read.is_chart:
            raise InputError(NO_LENGTHS)
        elif lengths:
            raise InputError(
                f"the lengths in {lengths[0].grid.where()} name none or few of the facilities, "
                f"which are {some(parsed.labels(), 3)}; --lengths 1 gives each the length 1"
            )
    close_account(sheets, account)
    stated = (rule for sheet in of_rules for rule in rules_in_sheet(sheet, request, account))
    return parsed._replace(rules=(*read.parsed.rules, *stated))


def close_account(sheets: Sequence[Grid], account: Account) -> None:
    for sheet in sheets:
        if sheet.claimed.any():
            _warn_of_hidden(sheet, account)
            sheet.pass_over_the_rest(account)
        elif sheet.height:
            sheet.pass_over(slice(None), slice(None), "the whole sheet", account)


def _warn_of_hidden(sheet: Grid, account: Account) -> None:
    used = sheet.claimed & (sheet.codes > 0)
    rows = sorted(sheet.hidden_rows.intersection(sheet.rows[used.any(axis=1)].tolist()))
    columns = sorted(sheet.hidden_columns.intersection(sheet.columns[used.any(axis=0)].tolist()))
    if sheet.is_hidden:
        account.warn(f"the sheet '{sheet.title}' is hidden, and was read all the same")
    for noun, hidden in (("row", list(map(str, rows))), ("column", list(map(letters, columns)))):
        if hidden:
            account.warn(
                f"sheet '{sheet.title}' has {counted(len(hidden), 'hidden ' + noun)} "
                f"({some(hidden)}), read like any other"
            )


def searched_sheets(sheets: list[Grid], request: Request) -> list[Grid]:
    """Where the flows may be."""
    title, _, cells = (request.cells or "").rpartition("!")
    title = title.strip("'") or request.sheet or ""
    titles = [sheet.title for sheet in sheets]
    if title and titles != [""]:
        if key(title) not in map(key, titles):
            raise unknown("sheet", title, titles)
        sheets = [sheet for sheet in sheets if key(sheet.title) == key(title)]
    sheets = [sheet for sheet in sheets if not sheet.is_hidden and sheet.height] or sheets
    return [own.within(parse_span(cells)).without() if request.cells else own for own in sheets]


def _guessed(bare: list[Found], has_others: bool, request: Request) -> list[Table]:
    """Beside a table with a header, only an evident one counts."""
    tables, faults = [], []
    for own in bare:
        try:
            tables += [table] if (table := guess_table(own.rest, request)) else []
        except TooLargeError:
            if not has_others:
                raise
        except InputError as fault:
            faults.append(fault)
    evident: list[Table] = [t for t in tables if isinstance(t, FlowList) and is_evident(t)]
    if has_others:
        return evident
    if not tables and faults:
        raise faults[0]
    if not tables and any(own.lengths and own.rest.height < 2 for own in bare):
        cause = "it holds names and lengths, but no flows; it goes with --lengths"
        raise InputError(f"{cause}. If it has flows {NAME_THE_COLUMNS}")
    return evident + [table for table in tables if isinstance(table, Chart)] or tables


def _chosen(tables: list[Table], context: Context) -> Table:
    request = context.request
    if not tables and request.columns.keys() - {"length", "name", "room"}:
        stated = ",".join(f"{role}={column}" for role, column in request.columns.items())
        raise InputError(f"no table has the columns of --columns {stated}")
    if not tables and request.scores:
        raise InputError("no relationship chart was found: its cells must be A, E, I, O, U or X")
    if not tables:
        raise InputError(
            "no flows were found; expected n, the lengths and a matrix, a chart with the same "
            "names across and down, the columns from, to and flow, or Part, Volume and Route. "
            f"For a table {NAME_THE_COLUMNS}"
        )
    flows = [own for own in tables if not (isinstance(own, Chart) and own.holds_distances())]
    if not flows and not (request.sheet or request.cells):
        where = tables[0].grid.where()
        raise InputError(f"{where} holds distances, not flows; --cells '{where}' takes it anyway")
    flows = flows or tables
    if len(flows) == 1 or (len(set(map(type, flows))) == len(flows) and _agree(flows, context)):
        return flows[0]
    titles = [table.grid.title for table in flows]
    if len(set(titles)) == len(titles):
        raise InputError(f"the sheets {some(map(repr, titles))} hold flows; choose with --sheet")
    places = [table.grid.where() for table in flows]
    raise InputError(f"{some(places)} each hold flows; choose, as in --cells '{places[0]}'")


def _agree(tables: list[Table], context: Context) -> bool:
    """As a list and the chart that was made of it do."""

    def content(read: Read) -> dict[tuple[str, str], float]:
        keys, flows = list(map(name_key, read.parsed.labels())), read.parsed.flows
        return {(keys[i], keys[j]): flows[i, j] for i, j in np.argwhere(flows) if i != j}

    claimed = [sheet.ledger.claimed.copy() for sheet in context.sheets]
    trial = context._replace(account=Account(), request=replace(context.request, has_lengths=True))
    try:
        with suppress(InputError):
            first = content(tables[0].read(trial))
            return all(content(table.read(trial)) == first for table in tables[1:])
        return False
    finally:
        for sheet, before in zip(context.sheets, claimed, strict=True):
            sheet.ledger.claimed[:] = before
