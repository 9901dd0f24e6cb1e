"""A layout to scale, with its heaviest flows as arcs, below today's."""

import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path
from matplotlib.transforms import offset_copy

from ....common.arrays import Floats
from ....common.figures import number
from ....common.result import Result
from ..moves import today_of
from ..table import printable
from ..wording import Units, counted, has_lengths, with_unit
from .curve import draw_curve
from .style import drawing, render

_INCHES_PER_LETTER = 0.075
_LONGEST_LABEL = 28
_ARCS, _BACKWARD = "#0072b2", "#d55e00"
_BOXES, _MOVES, _NEW = ("#dfe7ef", "#c9d6e2"), "#ffe3ad", "#c4ebd9"


class _Row(NamedTuple):
    """From left to right."""

    labels: list[str]
    centres: Sequence[float]
    lengths: Sequence[float]
    colours: list[str]
    level: list[tuple[str, float] | None]  # The names that stand in their boxes.
    below: float  # The inches that the others need.


def draw_layout(result: Result, kind: str, units: Units) -> bytes:
    today, width = today_of(result), min(max(9.0, 0.14 * result.n), 30)
    start = today.get("start", 0.0)
    end = result.positions[-1] + result.lengths[-1] / 2 + today.get("plan_free", [0.0])[-1]
    texts = map(printable, [*result.labels, result.instance, *units.values()])
    with drawing(width, 3.3, texts) as figure:
        has_curve = len(today.get("curve", ())) > 1
        scale = (width - 0.4 - 0.5 * has_curve) * 72 / (end - start)
        rows = [_row(result, today["order"], today["positions"], scale)] if today else []
        rows.append(_row(result, result.order, result.positions, scale))
        tops = [0.02] * bool(today) + [1.05 if has_lengths(result) else 0.02]
        heights = [1.7 * (top + 0.32) + row.below for row, top in zip(rows, tops, strict=True)]
        heights += [1.7] * has_curve
        figure.set_figheight(sum(heights) + 0.5 * len(heights) + 0.45 * has_lengths(result))
        panels = figure.subplots(len(heights), squeeze=False, height_ratios=heights)[:, 0]
        for axes, row, top in zip(panels, rows, tops, strict=False):
            _draw_row(axes, row, start, end, width)
            axes.set_ylim(-0.32 - row.below / 1.7, top)
            if not has_lengths(result):
                axes.set_xticks([])
                axes.spines["bottom"].set_visible(False)
        plan = panels[len(rows) - 1]
        if has_lengths(result):
            plan.set_xlabel(printable(with_unit("position", units.get("length"))))
        if result.heaviest_flows:
            _draw_flows(plan, result, units.get("flow"))
        plan.set_title(textwrap.fill(printable(_title(result)), int(10 * width)), loc="left")
        if today:
            panels[0].set_title(printable(_title_today(result)), loc="left")
        if has_curve:
            draw_curve(panels[-1], result, units)
        return render(figure, kind)


def _title(result: Result) -> str:
    today = today_of(result)
    limits = ["under the rules"] * bool(result.rules)
    if (most := today.get("max_moves")) is not None:
        limits.append(f"with at most {counted(most, 'move')}")
    limits += ["with free stretches whole"] * any(today.get("free", ()))
    verdict = "optimal" if result.status == "optimal" else "not proved optimal"
    name = "The plan" if today else result.instance
    return f"{name}: cost {number(result.upper_bound)}, {verdict} {', '.join(limits)}".strip()


def _title_today(result: Result) -> str:
    today = today_of(result)
    title = f"{result.instance} today: cost {number(today['cost'])}"
    title += ", breaking a rule" * bool(today["broken_rules"])
    title += f". Yellow: {counted(len(today['moved']), 'move')}" * bool(today["moved"])
    return title + ". Green: new" * bool(today["new"])


def _row(result: Result, order: Sequence[int], centres: Sequence[float], scale: float) -> _Row:
    """`scale` is in points for a unit of length."""
    today, at = today_of(result), {f: place for place, f in enumerate(result.order)}
    names, lengths = [result.labels[at[f]] for f in order], [result.lengths[at[f]] for f in order]
    marked = dict.fromkeys(map(str, today.get("moved", ())), _MOVES)
    marked |= dict.fromkeys(map(str, today.get("new", ())), _NEW)
    colours = [marked.get(name, _BOXES[place % 2]) for place, name in enumerate(names)]
    labels = [_shortened(printable(name)) for name in names]
    both = zip(labels, lengths, strict=True)
    level = [_fitted(label, length * scale) for label, length in both if result.n <= 250]
    outside = [len(labels[place]) for place, fitted in enumerate(level) if fitted is None]
    below = 0.3 + _INCHES_PER_LETTER * max(outside) if outside else 0
    return _Row(labels, centres, lengths, colours, level, below)


def _draw_row(axes: Any, row: _Row, start: float, end: float, inches: float) -> None:
    axes.bar(row.centres, -0.3, row.lengths, color=row.colours, edgecolor="#33475b", linewidth=0.5)
    for fitted, centre in zip(row.level, row.centres, strict=False):
        if fitted:
            axes.text(centre, -0.15, fitted[0], ha="center", va="center", fontsize=fitted[1])
    if outside := [at for at, fitted in enumerate(row.level) if fitted is None]:
        centres = np.array(row.centres)[outside]
        _label_below(axes, [row.labels[at] for at in outside], centres, start, end - start, inches)
    margin = 0.01 * (end - start)
    axes.set(xlim=(start - margin, end + margin), yticks=[])
    axes.grid(visible=False)
    axes.spines["left"].set_visible(False)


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


def _draw_flows(axes: Any, result: Result, unit: str | None) -> None:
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
    what = f"Arcs: the {len(spans)} heaviest flows" if len(spans) > 1 else "The heaviest flow"
    texts = [printable(with_unit(what, unit)) + ":", *(f"{v:.6g}" for v in keyed)]
    if own := result.backtracking:
        lines.append(Line2D([], [], color=_ARCS, marker=">"))
        lines.append(Line2D([], [], color=_BACKWARD, marker="<", linestyle=(0, (3, 1))))
        texts.append(f"forward: {100 * own['forward_share']:.3g}%")
        texts.append(
            f"backward: {100 * own['backward_share']:.3g}%, at {own['factor']:g} times the cost"
        )
    under = offset_copy(axes.transAxes, axes.figure, y=-28, units="points")  # Clears the axis.
    place = {"loc": "upper right", "bbox_to_anchor": (1, 0), "bbox_transform": under}
    axes.legend(lines, texts, ncols=len(texts), columnspacing=1.2, **place)


def _label_below(
    axes: Any, labels: list[str], centres: Floats, start: float, length: float, inches: float
) -> None:
    """Move labels apart where facilities are narrow, each with a line to its own."""
    from scipy.optimize import isotonic_regression

    pitch = min(0.125 / inches, 1 / len(labels)) * length
    steps = pitch * np.arange(len(labels))
    starts = isotonic_regression(centres - start - steps).x
    places = np.clip(starts, pitch / 2, max(length - steps[-1] - pitch / 2, pitch / 2)) + steps
    for text, centre, place in zip(labels, centres, start + places, strict=True):
        axes.plot([centre, place], [-0.3, -0.39], color="#33475b", linewidth=0.4)
        size = 9 if len(labels) <= 40 else 7
        axes.text(place, -0.41, text, rotation=90, ha="center", va="top", fontsize=size)


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_LABEL else name[: _LONGEST_LABEL - 1] + "…"
