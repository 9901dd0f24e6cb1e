"""Runs as curves: gap against time, a performance profile, and time against size."""

from collections.abc import Mapping, Sequence
from statistics import median
from typing import Any

import numpy as np

from ....common.result import Result
from ..statistics import Runs, series, solved_seconds
from .style import colours_of, drawing, legend, log_axis, render

LEAST_GAP = 1e-5  # In per cent: a logarithmic axis has no zero.


def gap_percent(bound: float, cost: float) -> float:
    """Over the cost, as a bound may be zero."""
    return max(100 * (cost - bound) / cost, LEAST_GAP) if 0 < cost < np.inf else LEAST_GAP


def draw_gap_curve(axes: Any, result: Result, best: float, shade: str) -> None:
    points = [(p["seconds"], p["raw_bound"]) for p in result.history if p["raw_bound"] > 0]
    points.append((result.seconds, result.lower_bound))
    seconds = [max(time, 1e-3) for time, _ in points]
    gaps = [gap_percent(bound, best) for _, bound in points]
    axes.plot(seconds, gaps, color=shade, drawstyle="steps-post", marker="o", markevery=[-1])


def label_gap_axes(axes: Any) -> None:
    log_axis(axes.xaxis)
    log_axis(axes.yaxis)
    axes.set(xlabel="seconds", ylabel="bound below the best cost, %")


def gap_against_time(results: Sequence[Result]) -> bytes:
    best = min(result.upper_bound for result in results)
    colours = colours_of(map(series, results))
    with drawing(5.6, 3) as figure:
        axes = figure.subplots()
        for result in results:
            if result.status != "skipped" and best < np.inf:
                draw_gap_curve(axes, result, best, colours[series(result)])
        if axes.lines:
            label_gap_axes(axes)
        legend(figure, colours)
        return render(figure, "svg")


def performance_profile(by_series: Mapping[str, Sequence[Runs]]) -> bytes:
    """Dolan and Moré: the share of instances proved within a factor of the fastest proof."""
    times = {
        m: {r[0].fingerprint: solved_seconds(r) for r in runs} for m, runs in by_series.items()
    }
    instances = {instance for own in times.values() for instance in own}
    fastest = {i: min(own.get(i, np.inf) for own in times.values()) for i in instances}
    ratios = {
        method: sorted(time / fastest[i] for i, time in own.items() if time < np.inf)
        for method, own in times.items()
    }
    end = 2 * max((own[-1] for own in ratios.values() if own), default=1)
    colours = colours_of(by_series)
    with drawing(5.6, 3) as figure:
        axes = figure.subplots()
        for method, own in ratios.items():
            shares = np.arange(len(own) + 1) / len(instances)
            axes.step([1, *own, end], [*shares, shares[-1]], where="post", color=colours[method])
        log_axis(axes.xaxis)
        axes.set(xlabel="time over the fastest proof's", ylabel="share proved", ylim=(-0.03, 1.03))
        legend(figure, colours)
        return render(figure, "svg")


def time_against_size(by_series: Mapping[str, Sequence[Runs]]) -> bytes:
    colours = colours_of(by_series)
    with drawing(5.6, 3) as figure:
        axes = figure.subplots()
        for method, groups in by_series.items():
            for runs in groups:
                if runs[0].status != "skipped":
                    seconds = max(median(result.seconds for result in runs), 1e-3)
                    face = colours[method] if solved_seconds(runs) < np.inf else "none"
                    axes.plot(runs[0].n, seconds, "o", color=colours[method], markerfacecolor=face)
        if axes.lines:
            log_axis(axes.yaxis)
        axes.locator_params(axis="x", integer=True)
        axes.set(xlabel="facilities", ylabel="seconds")
        legend(figure, colours)
        return render(figure, "svg")
