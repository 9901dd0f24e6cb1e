"""A list of results that can show and export itself."""

import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Self, SupportsIndex, get_args, overload

from ...common.errors import InputError, unknown
from ...common.files import write_atomically
from ...common.problem import Problem
from ...common.result import Result
from ..running.store import read_results
from . import exports
from .by_instance import ByInstance, Show
from .kinds import ReportFormat, picture_format, report_format
from .statistics import told_apart
from .table import Table, as_latex, as_markdown, as_text
from .tables import results_table
from .wording import Units


class _Exports:
    """The forms of whatever has tables for the reader, and records at full precision."""

    def _tables(self) -> list[Table]:
        raise NotImplementedError

    def _records(self) -> list[dict[str, Any]]:
        raise NotImplementedError

    def to_text(self, in_bold: bool = False, encoding: str = "utf-8") -> str:
        texts, said = [], set[str]()
        for table in self._tables():  # In a document each table needs its notes, but not here.
            notes = [note for note in table.notes if note not in said]
            texts.append(as_text(table._replace(notes=notes), in_bold, encoding))
            said.update(notes)
        return "\n".join(texts)

    def __repr__(self) -> str:
        return self.to_text().rstrip()

    def _repr_html_(self) -> str:
        from .page import as_html_table

        return "".join(map(as_html_table, self._tables()))

    def to_frame(self) -> Any:
        """A pandas frame, at full precision."""
        import pandas

        return pandas.DataFrame(self._records())

    def to_csv(self) -> str:
        return exports.as_csv(self._records())

    def to_markdown(self) -> str:
        return "\n".join(map(as_markdown, self._tables()))

    def to_latex(self) -> str:
        return "\n".join(map(as_latex, self._tables()))

    def save(
        self, path: str | Path, format: ReportFormat | None = None, *, force: bool = False
    ) -> None:
        """In the format that the name's ending says: .html, .csv, .md or .tex."""
        format = report_format(Path(path), format, force=force)
        text = getattr(self, f"to_{format}")()
        write_atomically(Path(path), exports.for_excel(text) if format == "csv" else text.encode())


class Results(_Exports, list[Result]):
    """A row for each run. Its slices and sums are `Results` too."""

    def to_html(self) -> str:
        """The whole report."""
        from .page import as_page

        return as_page(self)

    def by_instance(self, show: Show = "gap", *, published: bool = False) -> "Summary":
        """A row for each instance, and then a summary by family. CSV has only the first."""
        if show not in get_args(Show):
            raise unknown("measure", show, get_args(Show))
        own = ByInstance(self, show, published)
        return Summary(self, [own.table(), own.families()], own.records())

    def by_family(self) -> "Summary":
        own = ByInstance(self, "all")
        return Summary(self, [own.families()], own.family_records())

    def copy(self) -> Self:
        return type(self)(self)

    @overload
    def __getitem__(self, at: SupportsIndex) -> Result: ...
    @overload
    def __getitem__(self, at: slice) -> Self: ...
    def __getitem__(self, at: Any) -> Any:
        found = super().__getitem__(at)
        return type(self)(found) if isinstance(at, slice) else found

    def __add__(self, other: Iterable[Result]) -> Self:  # type: ignore[override]
        return type(self)([*self, *other])

    def __radd__(self, other: Any) -> Self:
        return type(self)([*(other or ()), *self])  # `sum` starts from 0.

    def __mul__(self, times: SupportsIndex) -> Self:
        return type(self)(list(self) * times)

    __rmul__ = __mul__

    def _tables(self) -> list[Table]:
        return [results_table(told_apart(self), names=True)]

    def _records(self) -> list[dict[str, Any]]:
        return exports.records(self)


class Summary(_Exports):
    def __init__(
        self, results: Results, tables: list[Table], records: list[dict[str, Any]]
    ) -> None:
        self._own_tables, self._own_records = tables, records
        self.to_html = results.to_html  # The report holds every table.

    def _tables(self) -> list[Table]:
        return self._own_tables

    def _records(self) -> list[dict[str, Any]]:
        return self._own_records


def load_results(path: str | Path) -> Results:
    """Read a folder that `out` filled, or a file of what `--json` printed."""
    return Results(read_results(Path(path), warnings.warn))


def write_plan(problem: Problem, result: Result, path: Path) -> None:
    from .plan import page, sheets

    match path.suffix.lower():
        case ".csv":
            write_atomically(path, sheets.as_csv(result, problem.units))
        case ".xlsx":
            write_atomically(path, sheets.as_workbook(problem, result))
        case _:
            write_atomically(path, page.as_page(problem, result))


def plot(
    result: Result, path: str | Path, *, force: bool = False, units: Units | None = None
) -> None:
    """Draw the layout to scale, with its heaviest flows, as SVG, PNG or PDF.

    Today's layout and the saving against the moves come with it. `units` are an instance's.
    A seriation is drawn as its matrix, before and after.
    """
    format = picture_format(Path(path), force=force)
    if not result.order:
        raise InputError("this result has no layout to draw")
    from .plots.layout import draw_layout
    from .plots.seriation import draw_seriation

    if not result.objective.startswith("anti-robinson"):
        write_atomically(Path(path), draw_layout(result, format, units or {}))
    elif result.unsorted is None:
        raise InputError("a stored result holds no dissimilarities to draw; solve with --plot")
    else:
        write_atomically(Path(path), draw_seriation(result, *result.unsorted, format))
