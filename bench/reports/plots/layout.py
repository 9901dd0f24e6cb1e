"""A layout to scale, with its heaviest flows as arcs."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path

from ....common.figures import number
from ....common.result import Result
from ..table import printable
from ..wording import has_lengths
from .style import drawing, render

_INCHES_PER_LETTER = 0.075
_LONGEST_LABEL = 28
_ARCS, _BACKWARD = "#0072b2", "#d55e00"


def draw_layout(result: Result, kind: str) -> bytes:
    labels = [_shortened(printable(name)) for name in result.labels]
    width, centres = min(max(9.0, 0.14 * result.n), 30), result.positions
    length = centres[-1] + result.lengths[-1] / 2
    with drawing(width, 3.3, [*labels, printable(result.instance)]) as figure:
        points = np.array(result.lengths) / length * (width - 0.4) * 72
        level = (
            [_fitted(*pair) for pair in zip(labels, points, strict=True)] if result.n <= 250 else []
        )
        outside = [at for at, fitted in enumerate(level) if fitted is None]
        below = 0.3 + _INCHES_PER_LETTER * max(len(labels[at]) for at in outside) if outside else 0
        figure.set_figheight(3.3 + below)
        axes = figure.subplots()
        bars = axes.bar(centres, -0.3, result.lengths, edgecolor="#33475b", linewidth=0.5)
        for place, bar in enumerate(bars):
            bar.set_facecolor(("#dfe7ef", "#c9d6e2")[place % 2])
        for fitted, centre in zip(level, centres, strict=False):
            if fitted:
                axes.text(centre, -0.15, fitted[0], ha="center", va="center", fontsize=fitted[1])
        if outside:
            own = tuple(centres[at] for at in outside)
            _label_below(axes, [labels[at] for at in outside], own, length, width)
        if result.heaviest_flows:
            _draw_flows(figure, axes, result)
        axes.set(xlim=(-0.01 * length, 1.01 * length), ylim=(-0.32 - below / 1.7, 1.05))
        axes.set(yticks=[], xlabel="position")
        if not has_lengths(result):
            figure.set_figheight(1.1 + below)
            axes.set(ylim=(-0.32 - below / 1.7, 0.02), xticks=[], xlabel="")
            axes.spines["bottom"].set_visible(False)
        axes.grid(visible=False)
        axes.spines["left"].set_visible(False)
        verdict = "optimal" if result.status == "optimal" else "not proved optimal"
        verdict += " under the rules" * bool(result.rules)
        title = f"{result.instance}: cost {number(result.upper_bound)}, {verdict}"
        axes.set_title(printable(title), loc="left")
        return render(figure, kind)


def _fitted(name: str, points: float) -> tuple[str, float] | None:
    """The name on up to three lines, and the font size at which it stands level in its box."""
    for size in (9.0, 7.5):
        font = FontProperties(size=size)
        for letters in range(len(name), len(name) // 3, -1):
            lines = textwrap.wrap(name, letters, break_long_words=False) or [""]
            widest = text_to_path.get_text_width_height_descent(max(lines, key=len), font, False)[0]
            if len(lines) <= 3 and widest < points - 2:
                return "\n".join(lines), size
            if " " not in name and "-" not in name:
                break
    return None


def _draw_flows(figure: Any, axes: Any, result: Result) -> None:
    def pen(flow: float) -> dict[str, Any]:
        weight = flow / values[0]
        width = 0.4 + weight * (3.6 if result.n <= 30 else 1.4)
        return {"color": _ARCS, "linewidth": width, "alpha": 0.35 + 0.4 * weight}

    centres = dict(zip(result.order, result.positions, strict=True))
    spans = [abs(centres[i] - centres[j]) for i, j, _ in result.heaviest_flows]
    values = sorted({flow for _, _, flow in result.heaviest_flows}, reverse=True)
    angle = np.linspace(0, np.pi, 40)
    for (i, j, flow), span in zip(result.heaviest_flows, spans, strict=True):
        across = (centres[i] + centres[j]) / 2 + span / 2 * np.cos(angle)
        up = np.sqrt(span / (max(spans) or 1)) * np.sin(angle)
        style, is_backward = pen(flow), centres[j] < centres[i]
        if result.backtracking:
            if is_backward:  # Lower, so that it does not hide the same pair's forward flow.
                up, style = 0.82 * up, style | {"color": _BACKWARD, "linestyle": (0, (3, 1))}
            size, head = 5 + 1.7 * style["linewidth"], "<" if is_backward else ">"
            axes.plot(across.mean(), up.max(), head, color=style["color"], markersize=size, mew=0)
        axes.plot(across, up, solid_capstyle="butt", **style)
    keyed = list(dict.fromkeys([values[-1], values[len(values) // 2], values[0]]))
    lines = [Line2D([], [], linestyle="none"), *(Line2D([], [], **pen(flow)) for flow in keyed)]
    what = f"Arcs: the {len(spans)} heaviest flows." if len(spans) > 1 else "The heaviest flow:"
    texts = [what, *(f"{v:.6g}" for v in keyed)]
    if own := result.backtracking:
        lines.append(Line2D([], [], color=_ARCS, marker=">"))
        lines.append(Line2D([], [], color=_BACKWARD, marker="<", linestyle=(0, (3, 1))))
        texts.append(f"forward: {100 * own['forward_share']:.3g}%")
        texts.append(
            f"backward: {100 * own['backward_share']:.3g}%, at {own['factor']:g} times the cost"
        )
    figure.legend(lines, texts, loc="outside lower right", ncols=len(texts), columnspacing=1.2)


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
