"""Relaxations' points as heat maps, with the facilities in the best layout's order."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ....common.arrays import Floats, Ints
from ....common.figures import bound_text, number, rounded_cost
from ....common.result import Result
from ..values import shortfall, value_text
from ..wording import has_lengths
from .style import drawing, render

_MOST_LABELLED = 20
_PANEL = 2.5  # Inches.


def draw_points(results: Sequence[Result], best: Result, kind: str) -> bytes:
    """Above, the distances. Below, how far each is from the layout's."""
    solutions = [result.solution for result in results if result.solution]
    order = np.array(best.order) - 1
    maps = [own.distances[np.ix_(order, order)] for own in solutions]
    exact = _distances(solutions[0].widths, order)
    reach = max(max(np.abs(own - exact).max() for own in maps), 0.02 * exact.max(), 1e-300)
    labels = [label if len(label) <= 12 else label[:11] + "…" for label in best.labels]
    texts = [best.instance, *labels]
    room = 0.08 * max(map(len, labels)) * (len(labels) <= _MOST_LABELLED)
    size = _PANEL * (len(maps) + 1) + 1.5 + room, 2 * _PANEL + 1.5 + room
    with drawing(*size, texts, size=10) as figure:
        above, below = figure.subplots(2, len(maps) + 1, squeeze=False)
        titles = [*map(_title, results), _layout_title(best)]
        for axes, own, title in zip(above, [*maps, exact], titles, strict=True):
            image = _panel(axes, own, title, labels, cmap="viridis", vmin=0, vmax=exact.max())
        figure.colorbar(image, ax=above, label="distance between centres", shrink=0.8, pad=0.02)
        for axes, own in zip(below, maps, strict=False):
            title = (
                f"off by up to {round(np.abs(own - exact).max() / exact.max(), 3):.1%} of the row"
            )
            image = _panel(axes, own - exact, title, labels, cmap="RdBu_r", vmin=-reach, vmax=reach)
        figure.colorbar(image, ax=below, label="less the layout's distance", shrink=0.8, pad=0.02)
        below[-1].axis("off")
        members = "facilities" if has_lengths(best) else "objects"
        key = (
            members.capitalize()
            + _KEY
            + _WITHOUT_RULES * any(result.ignored_rules for result in results)
        )
        below[-1].text(0.5, 0.5, key, ha="center", va="center", transform=below[-1].transAxes)
        figure.suptitle(
            f"{best.instance}: the distances that each relaxation puts between {members}"
        )
        return render(figure, kind)


_KEY = (
    " stand in the\nlayout's order.\n\nBlue: nearer than in the layout.\n"
    "Red: farther.\n\nA point may also mix\nlayouts of equal cost."
)


_WITHOUT_RULES = "\n\nThe layout keeps the rules,\nand the relaxations ignore them."


def _distances(widths: Floats, order: Ints) -> Floats:
    centres = np.cumsum(widths[order]) - widths[order] / 2
    return np.asarray(np.abs(centres[:, None] - centres))


def _title(result: Result) -> str:
    if shortfall(result) is None:
        return f"{result.method}\nvalue {value_text(result)}"
    return f"{result.method}, unfinished\nbound {bound_text(result.raw_bound, 6)}"


def _layout_title(best: Result) -> str:
    word = "an optimal" if best.status == "optimal" else "the best known"
    return f"{word} layout\ncost {number(rounded_cost(best.upper_bound))}"


def _panel(axes: Any, values: Floats, title: str, labels: list[str], **colours: Any) -> Any:
    axes.grid(False)
    axes.set_title(title, fontsize=10)
    shown = range(len(labels) if len(labels) <= _MOST_LABELLED else 0)
    style = {"fontsize": 8 if len(labels) <= 12 else 6}
    is_first, is_long = axes.get_subplotspec().is_first_col(), max(map(len, labels)) > 2
    is_below = axes.get_subplotspec().is_last_row()
    axes.set_xticks(
        shown,
        labels[: len(shown)] if is_below else [""] * len(shown),
        rotation=90 * is_long,
        **style,
    )
    axes.set_yticks(shown, labels[: len(shown)] if is_first else [""] * len(shown), **style)
    axes.tick_params(length=0)
    axes.spines[:].set(visible=True, color="0.7")
    return axes.imshow(values, interpolation="nearest", aspect="auto", **colours)
