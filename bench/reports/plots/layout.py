"""A layout to scale, with its heaviest flows as arcs."""

from typing import Any

import numpy as np

from ....common.result import Result
from ..tables import number, printable
from .style import colour, drawing, render

_INCHES_PER_LETTER = 0.075
_LONGEST_LABEL = 28


def draw_layout(result: Result, kind: str) -> bytes:
    labels = [_shortened(printable(name)) for name in result.labels]
    width = min(max(9.0, 0.14 * result.n), 30)
    ends = np.array(result.positions) + np.array(result.lengths) / 2
    room = np.array(result.lengths) / ends[-1] * (width - 0.6)
    inside = all(
        len(text) * _INCHES_PER_LETTER < space for text, space in zip(labels, room, strict=True)
    )
    below = 0 if inside else 0.3 + _INCHES_PER_LETTER * max(map(len, labels))
    with drawing(width, 3 + below) as figure:
        axes = figure.subplots()
        shades = ["#dfe7ef", "#c9d6e2"]
        bars = axes.bar(result.positions, -0.3, result.lengths, edgecolor="#33475b", linewidth=0.5)
        for place, bar in enumerate(bars):
            bar.set_facecolor(shades[place % 2])
        _draw_flows(axes, result)
        if inside:
            for text, centre in zip(labels, result.positions, strict=True):
                axes.text(centre, -0.15, text, ha="center", va="center")
        elif result.n <= 250:
            _label_below(axes, labels, result.positions, ends[-1], width)
        axes.set(xlim=(-0.01 * ends[-1], 1.01 * ends[-1]), ylim=(-0.32 - below / 1.7, 1.05))
        axes.set(yticks=[], xlabel="position")
        axes.grid(visible=False)
        axes.spines["left"].set_visible(False)
        verdict = "optimal" if result.status == "optimal" else "not proved optimal"
        title = f"{result.instance}: cost {number(result.upper_bound)}, {verdict}"
        if result.heaviest_flows:
            title += f". Arcs: the {len(result.heaviest_flows)} heaviest flows"
            title += f", up to {number(result.heaviest_flows[0][2])}"
        axes.set_title(printable(title), loc="left")
        return render(figure, kind)


def _draw_flows(axes: Any, result: Result) -> None:
    centres = dict(zip(result.order, result.positions, strict=True))
    spans = [abs(centres[i] - centres[j]) for i, j, _ in result.heaviest_flows]
    angle = np.linspace(0, np.pi, 40)
    for (i, j, flow), span in zip(result.heaviest_flows, spans, strict=True):
        weight = flow / result.heaviest_flows[0][2]
        axes.plot(
            (centres[i] + centres[j]) / 2 + span / 2 * np.cos(angle),
            np.sqrt(span / max(spans)) * np.sin(angle),
            color=colour(result.method),
            linewidth=0.4 + weight * (3.6 if result.n <= 30 else 1.4),
            alpha=0.35 + 0.4 * weight,
            solid_capstyle="butt",
        )


def _label_below(
    axes: Any, labels: list[str], centres: tuple[float, ...], length: float, inches: float
) -> None:
    """Move labels apart where facilities are narrow, each with a line to its own."""
    from scipy.optimize import isotonic_regression

    pitch = min(0.125 / inches, 1 / len(labels)) * length
    steps = pitch * np.arange(len(labels))
    starts = isotonic_regression(centres - steps).x
    places = np.clip(starts, pitch / 2, max(length - steps[-1] - pitch / 2, pitch / 2)) + steps
    for text, centre, place in zip(labels, centres, places, strict=True):
        axes.plot([centre, place], [-0.3, -0.39], color="#33475b", linewidth=0.4)
        size = 9 if len(labels) <= 40 else 7
        axes.text(place, -0.41, text, rotation=90, ha="center", va="top", fontsize=size)


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_LABEL else name[: _LONGEST_LABEL - 1] + "…"
