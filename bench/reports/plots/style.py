"""What all figures share: a palette, and labels that stay text."""

import io
import logging
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from .fonts import fonts_for

_STYLE: Any = {
    "text.parse_math": False,
    "text.usetex": False,
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.alpha": 0.25,
    "legend.frameon": False,
}
# Okabe and Ito's colours survive colour blindness. Dashes and markers carry on in grey print.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#000000", "#cc79a7", "#b87d00")
DASHES = ("-", "--", "-.", ":", (0, (6, 1.5)))
MARKERS = "osD^vP"


@contextmanager
def drawing(
    width: float, height: float, texts: Iterable[str] = (), size: float = 9
) -> Iterator[Figure]:
    """Draw, and `render`, inside this: Matplotlib reads its settings until the last moment."""
    families, missing = fonts_for(texts)
    if missing:
        logging.getLogger("srflp").warning(
            f"no installed font has the characters {missing[:20]}, so the picture may show boxes"
        )
    style = _STYLE | {"font.family": [*families, "sans-serif"], "font.size": size}
    with matplotlib.rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield Figure((width, height), layout="constrained")


def log_axis(axis: Any, minor: bool = True) -> None:
    """Matplotlib's own labels for powers of ten are markup."""
    axis.axes.set(**{f"{axis.axis_name}scale": "log"})
    axis.set_major_formatter(lambda value, _: f"{value:.9g}")

    def between(value: float, _: object) -> str:
        low, high = sorted(axis.get_view_interval())
        return (
            f"{value:.3g}"
            if (high < 30 * low and f"{value:e}"[0] in "25") or high < 3 * low
            else ""
        )

    axis.set_minor_formatter(between if minor else "")


def render(figure: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=130)
    return buffer.getvalue()
