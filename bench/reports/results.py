"""A list of results that can show and export itself."""

import warnings
from pathlib import Path
from typing import Any

from ...common.errors import InputError
from ...common.files import write_atomically
from ...common.instance import Instance
from ...common.result import Result
from ..running.store import read_results
from . import exports
from .kinds import ReportFormat, picture_format, report_format
from .statistics import told_apart
from .tables import Table, results_table


class Results(list[Result]):
    def to_frame(self) -> Any:
        """A pandas frame with a row for each run."""
        import pandas

        return pandas.DataFrame(exports.records(self))

    def to_csv(self) -> str:
        return exports.as_csv(self)

    def to_markdown(self) -> str:
        return exports.as_markdown(self._table())

    def to_latex(self) -> str:
        return exports.as_latex(self._table())

    def to_html(self) -> str:
        """The whole report."""
        from .page import as_page

        return as_page(self)

    def save(
        self, path: str | Path, format: ReportFormat | None = None, *, force: bool = False
    ) -> None:
        """In the format that the name's ending says: .html, .csv, .md or .tex."""
        format = report_format(Path(path), format, force=force)
        text = getattr(self, f"to_{format}")()
        write_atomically(Path(path), exports.for_excel(text) if format == "csv" else text.encode())

    def _table(self) -> Table:
        return results_table(told_apart(self), names=True)

    def _repr_html_(self) -> str:
        from .page import as_html_table

        return as_html_table(self._table())


def load_results(path: str | Path) -> Results:
    """Read a folder that `out` filled, or a file of what `--json` printed."""
    return Results(read_results(Path(path), warnings.warn))


def write_plan(instance: Instance, result: Result, path: Path) -> None:
    from .plan import page, sheets

    match path.suffix.lower():
        case ".csv":
            write_atomically(path, sheets.as_csv(result))
        case ".xlsx":
            write_atomically(path, sheets.as_workbook(instance, result))
        case _:
            write_atomically(path, page.as_page(instance, result))


def plot(result: Result, path: str | Path, *, force: bool = False) -> None:
    """Draw the layout to scale, with its heaviest flows, as SVG, PNG or PDF."""
    format = picture_format(Path(path), force=force)
    if not result.order:
        raise InputError("this result has no layout to draw")
    from .plots.layout import draw_layout

    write_atomically(Path(path), draw_layout(result, format))
