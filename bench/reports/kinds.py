"""The kinds of report and picture: their endings, and how to tell an earlier one."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Literal

from ...common.errors import InputError
from ...common.outputs import Kind, check_output

ReportFormat = Literal["html", "csv", "markdown", "latex"]

_SUFFIXES: dict[str, ReportFormat] = {
    ".html": "html",
    ".htm": "html",
    ".csv": "csv",
    ".md": "markdown",
    ".tex": "latex",
}
# A table with other text around it is the user's document. Atomic groups stand for possessive
# quantifiers, which match wrongly before Python 3.11.5.
_REPORTS: dict[ReportFormat, bytes] = {
    "html": rb"(?s)\s*<!doctype html>.{0,500}<title>Single row layouts and their bounds</title>",
    "csv": rb"(\xef\xbb\xbf)?(instance,n,(method,raw_bound|cost)|family,n,instances),",
    "markdown": rb"(?>(\| (instance|family) \| n \| (method|cost|instances) \|.*\n"
    rb"(?>(\|.*\n?)*)(\n> .*)?\s*)+)\Z",
    "latex": rb"\\begin\{tabular\}\S*\s+\\hline\s+instance & n & method &"
    rb"(?>(.*\\\\\s+|\\hline\s+)*)\\end\{tabular\}\s*\Z"
    rb"|(?>(% Written by bench report.*\s+(?>(%.*\s+)*)\\begin\{tabular\}\S*\s+"
    rb"(?>(.*\\\\\s+|\\\w+rule.*\s+)*)\\end\{tabular\}\s*)+)\Z",
}
PLAN_MARK = b"srflp plan"
_PLANS = {
    ".html": rb'(?s)<!doctype html>.{0,200}content="' + PLAN_MARK,
    ".xlsx": rb"(?s)PK.*" + PLAN_MARK + rb"\Z",
    ".csv": rb"(\xef\xbb\xbf)?place,name,length,left edge,centre,right edge,today's place"
    rb"(,today's centre,shift)?(,unit)?(,guesses)?\n",
}
_PICTURES = {".svg": b"<?xml", ".png": b"\x89PNG", ".pdf": b"%PDF"}


def report_format(
    path: Path,
    stated: ReportFormat | None = None,
    reads: Iterable[str | Path] = (),
    force: bool = False,
) -> ReportFormat:
    """The format to write, if the report may be written there."""
    format = stated or _SUFFIXES.get(path.suffix.lower())
    if format is None or format not in _REPORTS:
        raise InputError(f"{path}: a report's name must end in one of {', '.join(_SUFFIXES)}")
    check_output(path, Kind("report", re.compile(_REPORTS[format]).match), reads, force)
    return format


def check_plan(path: Path, reads: Iterable[str | Path], force: bool) -> None:
    suffix = re.sub(r"\.htm$", ".html", path.suffix.lower())
    if suffix not in _PLANS:
        raise InputError(f"{path}: a plan's name must end in one of {', '.join(_PLANS)}")
    check_output(path, Kind("plan", re.compile(_PLANS[suffix]).match), reads, force)


def report_name(format: ReportFormat) -> str:
    return "report" + next(suffix for suffix, own in _SUFFIXES.items() if own == format)


def picture_format(path: Path, reads: Iterable[str | Path] = (), force: bool = False) -> str:
    """The format to draw in, if the picture may be written there."""
    suffix = path.suffix.lower()
    if suffix not in _PICTURES:
        raise InputError(f"{path}: a plot's name must end in one of {', '.join(_PICTURES)}")
    plot = Kind("plot", lambda head: head.startswith(_PICTURES[suffix]) and b"Matplotlib" in head)
    check_output(path, plot, reads, force)
    return suffix[1:]
