"""The main job's table, printed row by row as the runs end."""

from collections import Counter
from collections.abc import Sequence

from rich.cells import cell_len

from ...common.problem import Problem
from ...common.result import Result
from ...instances.collection.catalogue import published
from ..reports.tables import WORD_COLUMNS, result_rows, short_cost
from ..reports.values import NO_RELAXATIONS
from .output import as_shown, say


class RowByRow:
    """Rows keep the plan's order: each waits for its repeats, and for the rows above it.

    The widths are chosen before any figure is known. A wider cell shifts its own row.
    """

    def __init__(
        self, instances: Sequence[Problem], methods: Sequence[str], repeat: int, values: bool
    ) -> None:
        rows = [(own.name, own.fingerprint, method) for own in instances for method in methods]
        self._planned = Counter(rows * repeat)  # An instance that is given twice has one row.
        self._waiting: dict[tuple[str, str, str], list[Result]] = {row: [] for row in rows}
        costs = [own.cost(range(1, len(own.labels) + 1)) for own in instances]
        costs += [own.offset for own in instances]
        figure = max([7, *(len(f"{cost:.0f}") + 2 for cost in costs)])
        figure = max([figure, *(len(short_cost(cost)) for cost in costs)])  # With decimals.
        self._widths = {
            "instance": max([8, *(cell_len(as_shown(own.name)) for own in instances)]),
            "n": max(len(str(len(own.labels))) for own in instances),
            "method": max([6, *map(len, methods)]),
            "solver": 8,
            "value": figure + 1,
            "bound": figure,
            "cost": figure,
            "gap": 7,
            "seconds": 7,
            "stop": 10 + len(", rules ignored") * any(own.rules for own in instances),
            "runs": 4,
            "spread": 11,
            "published": 9,
        }
        if all(count == 1 for count in self._planned.values()):
            del self._widths["runs"], self._widths["spread"]
        if not values and all(method in NO_RELAXATIONS for method in methods):
            del self._widths["value"]
        if not any(map(published, instances)):
            del self._widths["published"]
        self._has_header = False

    def add(self, result: Result) -> None:
        own = result.instance, result.fingerprint, result.method
        self._waiting.setdefault(own, []).append(result)
        for row, runs in list(self._waiting.items()):
            if len(runs) < self._planned[row]:
                break
            self._print(self._waiting.pop(row))

    def finish(self) -> None:
        """Print what still waits for runs that will not come."""
        self._print([run for runs in self._waiting.values() for run in runs])
        self._waiting.clear()

    def _print(self, runs: Sequence[Result]) -> None:
        for cells in result_rows(runs):
            if not self._has_header:
                say(self._line({title: title for title in self._widths}))
                say("─" * (sum(self._widths.values()) + 2 * len(self._widths) - 2))
                self._has_header = True
            say(self._line(cells))

    def _line(self, cells: dict[str, str]) -> str:
        def padded(title: str, width: int) -> str:
            text = as_shown(cells.get(title, ""))
            space = " " * (width - cell_len(text))
            return text + space if title in WORD_COLUMNS else space + text

        return "  ".join(padded(*column) for column in self._widths.items()).rstrip()
