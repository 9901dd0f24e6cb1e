"""From a file to the one table in it that holds the objective's numbers."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import replace

from ...common.arrays import Floats
from ...common.errors import InputError, TooLargeError
from ...common.middles import MiddleCosts, betweenness, seriation
from ..account import Account, some
from ..foreign import refuse_foreign_bytes, refuse_foreign_text
from ..formats import sheets_of
from ..parsed import Stated
from ..planning.rule_file import is_rule_sheet, rules_in_sheet
from ..request import Request
from ..sheets.cells.grid import Grid
from ..sheets.reader import close_account, searched_sheets
from ..sheets.saved.workbooks import is_workbook
from ..text import decode
from .dissimilarities import read_dissimilarities
from .printed import printed_matrix
from .triples import read_triples

Reader = Callable[[Grid, Request, Account], tuple[Floats, list[str] | None]]


def read_objects(
    data: bytes, name: str, request: Request, account: Account
) -> tuple[MiddleCosts, tuple[Stated, ...]]:
    """With the rules that a workbook holds."""
    sheets = _sheets(data, request, account)
    of_rules = [sheet for sheet in sheets if is_rule_sheet(sheet) and len(sheets) > 1]
    sheets = [sheet for sheet in sheets if sheet not in of_rules]
    grid = _chosen(searched_sheets(sheets, request), request)
    values, names = _reader(request)(grid, request, account)
    close_account(sheets, account)
    if names == [str(number + 1) for number in range(len(values))]:
        names = None
    stated = tuple(rule for own in of_rules for rule in rules_in_sheet(own, request, account))
    if request.objective == "betweenness":
        return betweenness(values, names, name=name), stated
    deviations = request.objective == "anti-robinson-deviations"
    return seriation(values, names, deviations=deviations, name=name), stated


def _reader(request: Request) -> Reader:
    return read_triples if request.objective == "betweenness" else read_dissimilarities


def _sheets(data: bytes, request: Request, account: Account) -> list[Grid]:
    refuse_foreign_bytes(data)
    if not is_workbook(data):
        text = decode(data, request.encoding)
        if not text.strip():
            raise InputError("the file is empty")
        refuse_foreign_text(text[:100_000].lstrip())
        if request.objective != "betweenness" and (grid := printed_matrix(text)):
            account.format = "printed matrix"
            return [grid]
    return sheets_of(data, request, account)


def _chosen(sheets: list[Grid], request: Request) -> Grid:
    sheets = [sheet for sheet in sheets if sheet.height]
    if not sheets:
        raise InputError("there are no cells to read")
    if len(sheets) == 1:
        return sheets[0]
    fitting, faults = [], []
    for sheet in sheets:
        try:
            trial = replace(sheet, ledger=deepcopy(sheet.ledger))
            _reader(request)(trial, request, Account())
            fitting.append(sheet)
        except TooLargeError:
            raise
        except InputError as fault:
            faults.append((sheet.codes.size, fault))
    if len(fitting) > 1:
        titles = some(repr(sheet.title) for sheet in fitting)
        raise InputError(f"the sheets {titles} could each be meant; choose with --sheet")
    if not fitting:
        raise max(faults, key=lambda own: own[0])[1]
    return fitting[0]
