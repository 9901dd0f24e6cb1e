"""The dissimilarities as heat maps, before and after they are put in order."""

import numpy as np

from ....common.arrays import Floats
from ....common.figures import number
from ....common.result import Result
from ..table import printable
from ..wording import cost_phrase
from .style import drawing, render

_MOST_LABELLED = 60
_LONGEST_LABEL = 20


def draw_seriation(result: Result, values: Floats, before: float, kind: str) -> bytes:
    """`before` is the cost of today's order, or else of the order as listed."""
    n, today = result.n, result.current
    shortened = (
        own if len(own) <= _LONGEST_LABEL else own[: _LONGEST_LABEL - 1] + "…"
        for own in map(printable, result.labels)
    )
    labels = dict(zip(result.order, shortened, strict=True)) if n <= _MOST_LABELLED else {}
    verdict = "optimal" if result.status == "optimal" else "not proved optimal"
    verdict += " under the rules" * bool(result.rules)
    panels = {
        f"{'Today' if today else 'As listed'}: {cost_phrase(result, number(before))}": (
            today["order"] if today else range(1, n + 1)
        ),
        f"In order: {cost_phrase(result, number(result.upper_bound))}, {verdict}": result.order,
    }
    size = 8 if n <= 30 else 6
    side = max(4.2, len(labels) * size / 62)
    room = size / 115 * max(map(len, labels.values()), default=0)
    name = printable(result.instance)
    with drawing(2 * (side + room) + 1.3, side + room + 0.8, [name, *labels.values()]) as figure:
        both = figure.subplots(1, 2)
        for axes, (title, order) in zip(both, panels.items(), strict=True):
            at, shown = np.array(order) - 1, [labels[f] for f in order if labels]
            image = axes.imshow(values[np.ix_(at, at)], cmap="viridis", interpolation="nearest")
            is_long = max(map(len, shown), default=0) > 1 + (n <= 20)
            axes.set_xticks(range(len(shown)), shown, rotation=90 * is_long, fontsize=size)
            axes.set_yticks(range(len(shown)), shown, fontsize=size)
            axes.tick_params(length=0)
            axes.grid(False)
            axes.spines[:].set_visible(False)
            axes.set_title(title, fontsize=10)
        figure.colorbar(image, ax=both, label="dissimilarity", shrink=0.7, pad=0.02)
        figure.suptitle(f"{name}: {n} objects")
        return render(figure, kind)
