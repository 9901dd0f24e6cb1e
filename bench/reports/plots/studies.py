"""The figure of a study: a row of two panels for each instance."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib

from ....common.result import Result
from ..kinds import Measure
from ..tables import printable
from .curves import draw_gap_curve, gap_percent, label_gap_axes
from .style import colour, drawing, legend, log_axis, save


def plot_study(groups: Sequence[dict[str, Result]], measure: Measure, path: Path) -> None:
    """Each group holds one instance's results by their variant's label."""
    first = groups[0]
    if len({result.method for result in first.values()}) == len(first):
        colours = {label: colour(result.method) for label, result in first.items()}
    else:
        palette = matplotlib.colormaps["tab20" if len(first) > 10 else "tab10"]
        colours = {
            label: matplotlib.colors.to_hex(palette(i % 20)) for i, label in enumerate(first)
        }
    with drawing(11, max(3.3, 0.27 * len(first)) * len(groups)) as figure:
        panels = figure.subplots(len(groups), 2, squeeze=False)
        for (left, right), results in zip(panels, groups, strict=True):
            best = min(result.upper_bound for result in results.values())
            left.set_title(printable(next(iter(results.values())).instance), loc="left")
            if measure == "alpha":
                _against_alpha(left, right, results, best, colours)
                continue
            _bars(right, {label: r.seconds for label, r in results.items()}, colours, "seconds")
            if measure == "layout":
                excess = {
                    k: 100 * (r.upper_bound / best - 1) if best else 0 for k, r in results.items()
                }
                _bars(left, excess, colours, "cost above the best, %")
                continue
            for label, result in results.items():
                draw_gap_curve(left, result, best, colours[label])
            label_gap_axes(left)
        legend(figure, colours)
        save(figure, path)


def _bars(axes: Any, values: dict[str, float], colours: dict[str, str], title: str) -> None:
    labels = [printable(label) for label in values]
    bars = axes.barh(labels, list(values.values()), color=[colours[label] for label in values])
    axes.bar_label(bars, fmt="%.3g", padding=2)
    axes.invert_yaxis()
    axes.set(xlabel=title)
    axes.margins(x=0.12)


def _against_alpha(
    left: Any, right: Any, results: dict[str, Result], best: float, colours: dict[str, str]
) -> None:
    """Figure 6.1: the gap, and the evaluations so far, at the last round with each α."""
    for label, result in results.items():
        last = list(
            {point["alpha"]: point for point in result.history if "alpha" in point}.values()
        )
        last.sort(key=lambda point: point["seconds"])
        alphas = [point["alpha"] for point in last]
        gaps = [gap_percent(point["raw_bound"], best) for point in last]
        left.plot(alphas, gaps, "o-", color=colours[label])
        right.plot(alphas, [point["evaluations"] for point in last], "o-", color=colours[label])
    for axes, title in ((left, "bound below the best cost, %"), (right, "evaluations")):
        if any(len(line.get_xdata()) for line in axes.lines):
            log_axis(axes.xaxis)
            log_axis(axes.yaxis)
        axes.invert_xaxis()
        axes.set(xlabel="α", ylabel=title)
