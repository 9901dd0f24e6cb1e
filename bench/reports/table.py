"""A table, and its forms for the terminal, Markdown and LaTeX. In each, a name stays text."""

import io
import re
from collections.abc import Sequence
from typing import NamedTuple

from .code_pages import fitted

_LATEX = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "–": "--",
    "†": r"\textsuperscript{\dag}",
    "‡": r"\textsuperscript{\ddag}",
    "§": r"\textsuperscript{\S}",
    "−": "$-$",
}
_ROWS_ON_A_PAGE = 40
BOOKTABS_MARK = "% Written by bench report. Needs \\usepackage{booktabs}.\n"


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    words: Sequence[int] = (0,)  # The columns that hold words, and so align left.
    groups: Sequence[str] = ()  # For each column, the heading that spans it and its neighbours.
    bold: frozenset[tuple[int, int]] = frozenset()  # By row and column.
    notes: Sequence[str] = ()

    @property
    def spans(self) -> list[tuple[str, int, int]]:
        """Each group's heading, first column and number of columns."""
        starts = [c for c, own in enumerate(self.groups) if not c or own != self.groups[c - 1]]
        ends = [*starts[1:], len(self.groups)]
        return [(self.groups[a], a, b - a) for a, b in zip(starts, ends, strict=False)]


def printable(text: str) -> str:
    """Without control characters, which a terminal would obey and XML does not allow."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]", " ", text)


def as_text(table: Table, in_bold: bool = False, encoding: str = "utf-8") -> str:
    """Columns keep their full width, even past the window's: a cut figure would mislead."""
    from rich import box
    from rich.console import Console
    from rich.table import Table as RichTable
    from rich.text import Text

    def fit(cell: str) -> str:
        return fitted(printable(cell), encoding)

    shown = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    starts = {first: title for title, first, _ in table.spans}
    for column, title in enumerate(table.header):
        above = f"{fit(starts.get(column, ''))}\n" * bool(table.groups)
        shown.add_column(
            Text(above + fit(title)), justify="left" if column in table.words else "right"
        )
    for r, row in enumerate(table.rows):
        cells = [Text(fit(cell)) for cell in row]
        for c in (c for c in range(len(row)) if (r, c) in table.bold):
            cells[c] = Text(cells[c].plain, "bold") if in_bold else Text(f"*{cells[c].plain}")
        shown.add_row(*cells)
    Console(
        file=(buffer := io.StringIO()), width=10_000, force_terminal=in_bold, force_jupyter=False
    ).print(shown)
    notes = [note if in_bold else note.replace("Bold", "A star") for note in table.notes]
    lines = (*buffer.getvalue().splitlines(), *map(printable, notes))
    return "".join(f"{fitted(line, encoding).rstrip()}\n" for line in lines)


def as_markdown(table: Table) -> str:
    def escaped(cell: str) -> str:
        cell = re.sub(r"([\\`*_\[\]|$~#])", r"\\\1", printable(cell))
        return cell.replace("&", "&amp;").replace("<", "&lt;")

    def line(cells: Sequence[str], r: int = -1) -> str:
        texts = (
            f"**{escaped(t)}**" if (r, c) in table.bold else escaped(t) for c, t in enumerate(cells)
        )
        return f"| {' | '.join(texts)} |\n"

    groups = table.groups or [""] * len(table.header)
    header = [" ".join(pair).strip() for pair in zip(groups, table.header, strict=True)]
    rule = [":--" if column in table.words else "--:" for column in range(len(header))]
    notes = f"\n> {escaped(' '.join(table.notes))}\n" * bool(table.notes)
    return (
        line(header)
        + line(rule)
        + "".join(line(row, r) for r, row in enumerate(table.rows))
        + notes
    )


def _latex_ems(table: Table) -> int:
    """A little under the table's width, as a wider note would stretch its last column."""
    columns = zip(table.header, *table.rows[:_ROWS_ON_A_PAGE], strict=True)
    return round(sum(0.42 * max(map(len, column)) + 1.1 for column in columns))


def as_latex(table: Table) -> str:
    """With groups of columns it needs booktabs, and otherwise no package."""

    def escaped(cell: str) -> str:
        apart = re.split(r"(?<=-)(?=-)", printable(cell))  # Two hyphens would set as a dash.
        return "{}".join("".join(_LATEX.get(letter, letter) for letter in part) for part in apart)

    def line(cells: Sequence[str], r: int = -1) -> str:
        texts = (
            f"\\textbf{{{escaped(t)}}}" if (r, c) in table.bold else escaped(t)
            for c, t in enumerate(cells)
        )
        return " & ".join(texts) + " \\\\\n"

    columns = "".join("l" if column in table.words else "r" for column in range(len(table.header)))
    # As rows of the tabular, the notes stay with it in a float or a box, and need no package.
    across = f"\\multicolumn{{{len(columns)}}}{{p{{{_latex_ems(table)}em}}}}"
    notes = "".join(f"{across}{{\\footnotesize {escaped(note)}}} \\\\\n" for note in table.notes)
    begin, end = f"\\begin{{tabular}}{{{columns}}}\n", f"{notes}\\end{{tabular}}\n"
    head, body = line(table.header), "".join(line(row, r) for r, row in enumerate(table.rows))
    if not table.groups:
        return "\\hline\n".join([begin, head, body, end])
    spans = " & ".join(
        f"\\multicolumn{{{size}}}{{c}}{{{escaped(title)}}}" for title, _, size in table.spans
    )
    rules = "".join(
        f"\\cmidrule(lr){{{a + 1}-{a + size}}}" for title, a, size in table.spans if title
    )
    top = f"{begin}\\toprule\n{spans} \\\\\n{rules}\n{head}\\midrule\n"
    # A tabular cannot break, so a long table comes as several, each under its own heading.
    lines = body.splitlines(keepends=True)
    pages = (
        "".join(lines[at : at + _ROWS_ON_A_PAGE])
        for at in range(0, len(lines) or 1, _ROWS_ON_A_PAGE)
    )
    return "\n".join(f"{BOOKTABS_MARK}{top}{page}\\bottomrule\n{end}" for page in pages)
