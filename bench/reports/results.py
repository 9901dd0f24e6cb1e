"""A list of results that can show and export itself."""

import warnings
from pathlib import Path
from typing import Any, Literal, get_args

from ...common.errors import InputError
from ...common.files import check_writable, write_atomically
from ...common.result import Result
from ..running.store import read_results
from . import exports
from .statistics import told_apart
from .tables import Table, results_table

ReportFormat = Literal["html", "csv", "markdown", "latex"]

_SUFFIXES: dict[str, ReportFormat] = {
    ".html": "html",
    ".htm": "html",
    ".csv": "csv",
    ".md": "markdown",
    ".tex": "latex",
}
_PICTURES = (".svg", ".png", ".pdf")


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

    def save(self, path: str | Path, format: ReportFormat | None = None) -> None:
        """In the format that the name's ending says: .html, .csv, .md or .tex."""
        format = report_format(Path(path), format)
        text = getattr(self, f"to_{format}")()
        # Excel reads a CSV as UTF-8 only after a byte-order mark.
        encoding = "utf-8-sig" if format == "csv" and not text.isascii() else "utf-8"
        write_atomically(Path(path), text.encode(encoding))

    def _table(self) -> Table:
        return results_table(told_apart(self), names=True)

    def _repr_html_(self) -> str:
        from .page import as_html_table

        return as_html_table(self._table())


def load_results(path: str | Path) -> Results:
    """Read a folder that `out` filled, or a file of what `--json` printed."""
    return Results(read_results(Path(path), warnings.warn))


def report_format(path: Path, stated: ReportFormat | None = None) -> ReportFormat:
    check_writable(path)
    format = stated or _SUFFIXES.get(path.suffix.lower())
    if format is None or format not in get_args(ReportFormat):
        raise InputError(f"{path}: a report's name must end in one of {', '.join(_SUFFIXES)}")
    return format


def report_name(format: ReportFormat) -> str:
    return "report" + next(suffix for suffix, own in _SUFFIXES.items() if own == format)


def picture_format(path: Path) -> str:
    check_writable(path)
    if path.suffix.lower() not in _PICTURES:
        raise InputError(f"{path}: a plot's name must end in one of {', '.join(_PICTURES)}")
    return path.suffix[1:].lower()


def plot(result: Result, path: str | Path) -> None:
    """Draw the layout to scale, with its heaviest flows, as SVG, PNG or PDF."""
    from .plots.layout import draw_layout

    write_atomically(Path(path), draw_layout(result, picture_format(Path(path))))
