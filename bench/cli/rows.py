"""The main job's table, printed row by row as the runs end."""

from collections.abc import Sequence

from rich.cells import cell_len

from ...common.problem import Problem
from ...common.result import Result
from ...instances.collection.catalogue import published
from ..reports.table import printable
from ..reports.tables import results_table
from ..reports.values import NO_RELAXATIONS
from .output import say

_WORDS = ("instance", "method", "solver", "stop", "published")


class RowByRow:
    """The widths are chosen before any figure is known. A wider cell shifts its own row."""

    def __init__(self, instances: Sequence[Problem], methods: Sequence[str], values: bool) -> None:
        costs = [own.cost(range(1, len(own.labels) + 1)) for own in instances]
        costs += [own.offset for own in instances]
        figure = max([7, *(len(f"{cost:.0f}") + 2 for cost in costs)])
        self._widths = {
            "instance": max(8, *(cell_len(printable(own.name)) for own in instances)),
            "n": max(len(str(len(own.labels))) for own in instances),
            "method": max(6, *map(len, methods)),
            "solver": 8,
            "value": figure + 1,
            "bound": figure,
            "cost": figure,
            "gap": 7,
            "seconds": 7,
            "stop": 10,
            "published": 9,
        }
        if not values and all(method in NO_RELAXATIONS for method in methods):
            del self._widths["value"]
        if not any(map(published, instances)):
            del self._widths["published"]
        self._has_header = False

    def add(self, result: Result) -> None:
        if not self._has_header:
            say(self._line({title: title for title in self._widths}))
            say("─" * (sum(self._widths.values()) + 2 * len(self._widths) - 2))
            self._has_header = True
        table = results_table([result])
        say(self._line({"value": "-"} | dict(zip(table.header, table.rows[0], strict=True))))

    def _line(self, cells: dict[str, str]) -> str:
        def padded(title: str, width: int) -> str:
            text = printable(cells.get(title, ""))
            space = " " * (width - cell_len(text))
            return text + space if title in _WORDS else space + text

        return "  ".join(padded(*column) for column in self._widths.items()).rstrip()
