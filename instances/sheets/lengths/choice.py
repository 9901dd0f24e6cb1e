"""Giving the facilities their lengths, from every table that has some."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ....common.errors import InputError
from ....common.instance import check_size
from ...account import Account, quoted, some
from ...parsed import Parsed
from ...request import Request
from ..cells.contents import name_key
from ..cells.grid import Grid
from ..columns.roles import LENGTH, Fit, heads_lengths
from ..table import Lengths
from .tables import SideTable, choose_length_column, tables_naming


def find_lengths(
    parsed: Parsed,
    headed: Sequence[SideTable],
    sheets: Sequence[Grid],
    request: Request,
    account: Account,
    *,
    may_ask: bool,
) -> list[Lengths]:
    """Those tables count that name the facilities. `may_ask`, if a number of no known kind does."""
    spellings = [set(map(name_key, names)) for names in (parsed.labels(), *parsed.aliases)]
    for is_hidden in (False, True):
        tables = [table for table in headed if table.grid.is_hidden == is_hidden]
        if found := _read(tables, spellings, request, account, may_ask=False):
            return found
    unheaded = [t for grid in sheets for own in spellings for t in tables_naming(grid, own)]
    return _read(unheaded, spellings, request, account, may_ask=may_ask)


def _read(
    tables: Sequence[SideTable],
    spellings: list[set[str]],
    request: Request,
    account: Account,
    may_ask: bool,
) -> list[Lengths]:
    found, doubts = [], []
    for table in tables:
        grid = table.grid
        wanted = max(spellings, key=lambda own: table.name_column(own, None, request)[1])
        names, shared = table.name_column(wanted, None, request)
        if not shared or 2 * shared < min(len(wanted), len(table.keys(names))):
            continue
        if grid.claimed[table.first_row :, names].any():
            continue
        columns, numeric = table.columns(request), table.numeric()
        others = [column for column in numeric if column != names]
        naming = {names, *filter(columns.is_numbering, others[:-1])}
        columns.demoted = {c: Fit.UNLIKELY for c in naming if not heads_lengths(table.header[c])}
        # Alone in a file or a sheet of lengths, a number needs no heading that we know.
        is_evident = request.has_lengths or heads_lengths(grid.title)
        is_evident |= not table.first_row and not grid.is_turned and grid.width == 2 and may_ask
        is_evident &= len(others) == 1
        if is_evident and not table.header[others[0]] and not columns.is_stated(LENGTH):
            column: int | None = others[0]  # The format leaves no choice.
        else:
            column = choose_length_column(
                columns, numeric, account, Fit.UNKNOWN if is_evident else None
            )
        if column is not None:
            names, shared = table.name_column(wanted, column, request)
        elif others and not columns.is_stated(LENGTH) and len(others) < max(len(wanted), 4):
            doubts.append((columns, sorted(others, key=partial(columns.fit, LENGTH))))
        if column is not None and shared:
            found.append(table.lengths(names, column, wanted, request, account))
    if may_ask and doubts and not found:
        question = doubts[0][0].question(LENGTH, doubts[0][1])
        raise InputError(f"{question}, or give each facility the same with --lengths 1")
    return found


def with_lengths(parsed: Parsed, found: Sequence[Lengths], account: Account) -> Parsed:
    """A facility that has a length and no flow still takes its room."""
    by_key: dict[str, tuple[str, float, Lengths]] = {}
    for table in found:
        for name, value in table.values.items():
            _, earlier, other = by_key.setdefault(name_key(name), (name, value, table))
            if earlier != value:
                raise InputError(
                    f"{quoted(name)} has the length {earlier:g} in {other.source}, and {value:g} "
                    f"in {table.source}; choose, as in --columns 'length={other.address}'"
                )
    labels = parsed.labels()
    spellings = [list(map(name_key, names)) for names in (labels, *parsed.aliases)]
    keys = max(spellings, key=lambda own: sum(key in by_key for key in own))
    have = {key for own in spellings for key in own}
    for table in found:
        for key, fault in table.missing.items():
            if key not in by_key and (key in keys or key not in have):
                raise fault
    idle = {key: name for key, (name, _, _) in by_key.items() if key not in have}
    for name, key in zip(labels, keys, strict=True):
        if key not in by_key:
            hint = f"; without flows are {some(map(quoted, idle.values()), 3)}" if idle else ""
            raise InputError(f"{quoted(name)} has flows but no length{hint}; give it one")
    check_size(len(labels) + len(idle))
    label_of = dict(zip(keys, labels, strict=True))
    for marked in account.fixed.values():
        marked[:] = [label_of.get(name_key(name), name) for name in marked]
    if idle:
        account.warn(f"without any flow: {some(idle.values(), 20)}")
    account.lengths_from = " and ".join(dict.fromkeys(table.source for table in found))
    return parsed._replace(
        flows=np.pad(parsed.flows, (0, len(idle))),
        lengths=[by_key[key][1] for key in (*keys, *idle)],
        names=[*labels, *idle.values()],
    )
