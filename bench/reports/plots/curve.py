"""The saving against the number of moves."""

from typing import Any

from matplotlib.ticker import MaxNLocator

from ....common.result import Result
from ..moves import is_the_plan, today_of
from ..table import printable
from ..wording import Units, cost_unit, with_unit
from .style import COLOURS


def draw_curve(axes: Any, result: Result, units: Units) -> None:
    today, (blue, red, *_) = today_of(result), COLOURS
    curve = today["curve"]

    def mark(points: list[dict[str, Any]], label: str | None, **style: Any) -> None:
        if points:
            moves, savings = ([point[key] for point in points] for key in ("moves", "saving"))
            axes.plot(moves, savings, label=label, **{"color": blue, "linestyle": ""} | style)

    mark(curve, None, linestyle="-", drawstyle="steps-post")
    mark([point for point in curve if point["proved"]], "proved best", marker="o")
    mark([point for point in curve if not point["proved"]], "not proved", marker="o", mfc="white")
    plan = [point for point in curve if is_the_plan(point, result)]
    mark(plan, "the plan", marker="o", markersize=12, mfc="none", color=red)
    if (limit := today["max_moves"]) is not None and limit <= curve[-1]["moves"]:
        axes.axvline(limit, color=red, linestyle=":", linewidth=1, label="the limit")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.ticklabel_format(axis="y", style="plain", useOffset=False)
    axes.margins(0.02, 0.12)
    axes.set_xlabel("moves")
    axes.set_title(printable(with_unit("Saving against moves", cost_unit(units))), loc="left")
    axes.legend(loc="best")
