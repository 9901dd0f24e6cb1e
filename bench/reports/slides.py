"""What a study's figure shows, as plain data. `plots/studies.py` draws it."""

from typing import NamedTuple

Point = tuple[float, float]


class Bar(NamedTuple):
    label: str
    value: float
    text: str  # The value as the table has it, and why the run ended if that was early.
    is_finished: bool
    is_best: bool
    span: tuple[float, float] | None = None  # The least and the largest value of all seeds.


class Line(NamedTuple):
    label: str
    points: list[Point]
    text: str  # At its end.
    is_finished: bool  # The last point's run.
    whiskers: tuple[tuple[Point, Point], ...] = ()  # Each spans the seeds.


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
    footnote: str  # How to read it, and what it leaves out.
    has_log_bars: bool = False  # In every panel, as they are read side by side.
