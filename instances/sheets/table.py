"""What the readers of tables share: their context, and what they return."""

from typing import NamedTuple, Protocol

from ...common.errors import InputError
from ..account import Account
from ..parsed import Parsed
from ..request import Request
from .cells.grid import Grid

# For a table whose headings we do not know.
NAME_THE_COLUMNS = (
    "under other headings, say --columns from=…,to=…,flow=… for a list, part=…,route=… for a "
    "route in each row, or part=…,step=…,name=… for a row for each step"
)


class Context(NamedTuple):
    request: Request
    account: Account
    sheets: list[Grid]
    known: set[str]  # The keys of the names that have a length somewhere.


class Lengths(NamedTuple):
    """One table's lengths."""

    values: dict[str, float]
    source: str  # In words.
    address: str  # As --columns length=… takes it.
    missing: dict[str, InputError]  # By a name's key, where its cell is empty.


class Read(NamedTuple):
    parsed: Parsed
    lengths: tuple[Lengths, ...] = ()
    is_chart: bool = False  # Then lengths of 1 are not assumed.


class Table(Protocol):
    """A table of flows that was found, and not yet read."""

    @property
    def grid(self) -> Grid: ...

    def read(self, context: Context) -> Read: ...


def in_sheet(grid: Grid) -> str:
    return f" of sheet '{grid.title}'" if grid.title else ""
