"""What a study's figure shows, as plain data. `plots/studies.py` draws it."""

from typing import NamedTuple


class Bar(NamedTuple):
    label: str
    value: float
    text: str  # The value as the table has it, and why the run ended if that was early.
    is_finished: bool
    is_best: bool


class Line(NamedTuple):
    label: str
    points: list[tuple[float, float]]
    text: str  # At its end.
    is_finished: bool  # The last point's run.


class Panel(NamedTuple):
    title: str
    x_label: str
    bars: tuple[Bar, ...] = ()
    lines: tuple[Line, ...] = ()
    y_label: str = ""


class Slide(NamedTuple):
    title: str  # The finding.
    question: str
    panels: list[Panel]
    footnote: str  # What it leaves out.
