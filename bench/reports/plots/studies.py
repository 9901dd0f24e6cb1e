"""A study's figure, at a slide's size and legible from the back of a room."""

import textwrap
from itertools import cycle
from typing import Any

import numpy as np
from scipy.optimize import isotonic_regression

from ..slides import Bar, Panel, Slide
from ..table import printable
from .style import COLOURS, DASHES, MARKERS, drawing, log_axis, render

_WIDTH, _HEIGHT = 13.33, 7.5
_BEST, _REST = COLOURS[0], "#b9c2cb"  # They differ in lightness too, for grey print.
_GREY = "#4a5560"


def draw_slide(slide: Slide, kind: str) -> bytes:
    panels = slide.panels
    columns = min(len(panels), 3 if panels[0].bars else 2)
    rows = -(-len(panels) // columns)
    texts = [slide.title, *(panel.title for panel in panels)]
    with drawing(_WIDTH, _HEIGHT + 4.5 * (rows - 1), map(printable, texts), size=16) as figure:
        top, bottom = _write_around(figure, slide)
        figure.get_layout_engine().set(rect=(0.015, bottom, 0.97, top - bottom), wspace=0.04)  # type: ignore[union-attr, call-arg]
        grid = figure.subplots(rows, columns, squeeze=False).ravel()
        for at, (axes, panel) in enumerate(zip(grid, panels, strict=False)):
            axes.set_title(printable(panel.title), loc="left", fontweight="bold", fontsize=16)
            axes.set(xlabel=panel.x_label, ylabel=panel.y_label)
            if panel.bars:
                same = at % columns and [b.label for b in panel.bars] == [
                    b.label for b in panels[at - 1].bars
                ]
                _draw_bars(axes, panel, slide, not same, columns)
            else:
                _draw_lines(axes, panel, columns)
        for axes in grid[len(panels) :]:
            axes.remove()
        return render(figure, kind)


def _write_around(figure: Any, slide: Slide) -> tuple[float, float]:
    """Return the top and the bottom of the room that is left."""
    height = figure.get_figheight()
    title, foot = (
        textwrap.wrap(printable(slide.title), 68),
        textwrap.wrap(printable(slide.footnote), 140),
    )
    below_title = 0.55 + 0.37 * len(title)
    figure.text(0.02, 1 - 0.15 / height, printable(slide.question), va="top", color=_GREY)
    figure.text(0.02, 1 - 0.5 / height, "\n".join(title), va="top", fontsize=22, fontweight="bold")
    figure.text(0.02, 0.12 / height, "\n".join(foot), va="bottom", fontsize=12, color=_GREY)
    return 1 - (below_title + 0.1) / height, (0.2 + 0.21 * len(foot)) / height


def _draw_bars(axes: Any, panel: Panel, slide: Slide, with_labels: bool, columns: int) -> None:
    """All panels have the same kind of axis, and for percentages the same range."""
    bars, every = panel.bars, [bar for own in slide.panels for bar in own.bars]
    if slide.has_log_bars:
        sized = [bar.value for bar in every if 0 < bar.value < np.inf]
        axes.set_xscale("symlog", linthresh=10 ** np.floor(np.log10(min(sized))), linscale=0.9)
        axes.xaxis.set_major_formatter(lambda value, _: f"{value:g}")
        axes.set_xlabel(f"{panel.x_label}, logarithmic")
    scale = axes.xaxis.get_transform()
    # Leave each bar the room that its text takes. An endless one runs to the edge.
    letters = (_WIDTH - 0.12 * max(len(bar.label) for bar in bars) - 1) / columns / 0.135
    ends = [
        scale.transform([_end(bar)])[0] / max(1 - len(bar.text) / letters, 0.2)
        for bar in (every if "%" in panel.x_label else bars)
        if bar.value < np.inf
    ]
    edge = scale.inverted().transform([max(ends, default=0) or 1.0])[0]
    drawn = axes.barh(range(len(bars)), [min(bar.value, edge) for bar in bars], 0.68)
    for at, (bar, patch) in enumerate(zip(bars, drawn, strict=True)):
        patch.set(facecolor=_BEST if bar.is_best else _REST)
        if not bar.is_finished:
            patch.set(facecolor="white", edgecolor=_GREY, hatch="//")
        style: Any = {"color": _BEST, "fontweight": "bold"} if bar.is_best else {}
        text, offset = bar.text, 5
        if bar.value > edge:
            text, offset, style = (
                f"{text} →",
                -5,
                {"ha": "right", "backgroundcolor": patch.get_facecolor()},
            )
        if bar.span and bar.span[0] < bar.span[1]:
            axes.plot(bar.span, (at, at), "|-", color="black", markersize=11, markeredgewidth=1.5)
        point = (min(_end(bar), edge), at)
        axes.annotate(
            text,
            point,
            (offset, 0),
            textcoords="offset points",
            va="center",
            fontsize=15,
            in_layout=False,
            annotation_clip=False,
            **style,
        )
    axes.set(xlim=(0, edge), ylim=(len(bars) - 0.4, -0.6))
    axes.set_yticks(range(len(bars)), [printable(bar.label) * with_labels for bar in bars])
    axes.tick_params(axis="y", length=0)
    if not slide.has_log_bars:
        axes.locator_params(axis="x", nbins=5)
    axes.grid(visible=False)


def _end(bar: Bar) -> float:
    return bar.span[1] if bar.span else bar.value


def _draw_lines(axes: Any, panel: Panel, columns: int) -> None:
    styles = zip(cycle(COLOURS), cycle(DASHES), cycle(MARKERS))
    lines = [(line, style) for line, style in zip(panel.lines, styles, strict=False) if line.points]
    if not lines:
        axes.text(
            0.5, 0.5, "no run was long enough to measure", ha="center", transform=axes.transAxes
        )
        return
    for line, (colour, dashes, marker) in lines:
        x, y = zip(*line.points, strict=True)
        axes.plot(x, y, color=colour, linestyle=dashes, linewidth=3)
        for start, end in line.whiskers:
            cap = "|-" if start[1] == end[1] else "_-"
            axes.plot(*zip(start, end, strict=True), cap, color=colour, markersize=14, zorder=4)
        face = colour if line.is_finished else "white"
        axes.plot(
            x[-1],
            y[-1],
            marker,
            color=colour,
            markerfacecolor=face,
            markersize=12,
            markeredgewidth=2.5,
            clip_on=False,
            zorder=3,
        )
    log_axis(axes.xaxis)
    heights = [y for line, _ in lines for _, y in line.points]
    if min(heights) > 0:
        log_axis(axes.yaxis, minor=False)
    else:  # Linear near zero, where a logarithmic axis has no room for a closed gap.
        axes.set_yscale("symlog", linthresh=1e-3, linscale=0.6)
        axes.yaxis.set_major_formatter(lambda value, _: f"{value:g}")
        axes.set_ylim(-2e-4, 2 * max(*heights, 1e-3))
    _label_ends(axes, lines, columns)


def _label_ends(axes: Any, lines: list[Any], columns: int) -> None:
    """In the right margin, moved apart, each with a thread to its line."""
    axes.get_xlim(), axes.get_ylim()  # Settles the limits.
    to_axes = axes.transScale + axes.transLimits

    def rank(pair: Any) -> tuple[float, float]:
        """Of lines that end equally high, the one that ends first gets the top label."""
        across, up = to_axes.transform(pair[0].points[-1])
        return up - 0.1 * across * (columns > 1), across

    lines = sorted(lines, key=rank)
    pitch = min(0.08 if columns == 1 else 0.15, 1 / len(lines))
    steps = pitch * np.arange(len(lines))
    heights = np.array([to_axes.transform(line.points[-1])[1] for line, _ in lines])
    places = np.clip(isotonic_regression(heights - steps).x, 0.04, 0.98 - steps[-1]) + steps
    for (line, (colour, _, _)), place in zip(lines, places, strict=True):
        text = printable(line.label) + (": " if columns == 1 else "\n") + line.text
        thread = {
            "arrowstyle": "-",
            "color": colour,
            "linewidth": 0.7,
            "alpha": 0.6,
            "shrinkB": 7,
            "relpos": (0, 0.5),
        }
        axes.annotate(
            text,
            line.points[-1],
            (1.03, place),
            textcoords="axes fraction",
            color=colour,
            va="center",
            fontsize=15 if columns == 1 else 14,
            arrowprops=thread,
        )
