"""What all figures share: one colour for each method, and labels that stay text."""

import io
import logging
import warnings
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ....common.files import write_atomically
from ..tables import printable
from .fonts import fonts_for

_STYLE: Any = {
    "text.parse_math": False,
    "text.usetex": False,
    "svg.fonttype": "none",
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.alpha": 0.25,
    "legend.frameon": False,
}
_COLOURS = {
    "exact": "#1f77b4",
    "star": "#17becf",
    "dp": "#393b79",
    "heuristic": "#7f7f7f",
    "love-wong": "#c49c94",
    "amaral": "#8c564b",
    "distance": "#bcbd22",
    "btw": "#ff7f0e",
    "btw6": "#b35806",
    "sdp0": "#98df8a",
    "sdp1": "#2ca02c",
    "sdp2": "#1b9e77",
    "sdp3": "#637939",
    "sdp4": "#00441b",
    "bundle": "#9467bd",
    "penalty": "#d62728",
    "penalty-bv": "#e377c2",
    "penalty-tv": "#843c39",
}


def colour(method: str) -> str:
    own = matplotlib.colormaps["nipy_spectral"](0.05 + zlib.crc32(method.encode()) % 86 / 100)
    return _COLOURS.get(method, to_hex(own))


def colours_of(names: Iterable[str]) -> dict[str, str]:
    """Each further solver of a method gets a darker shade of its colour."""
    colours: dict[str, str] = {}
    seen: Counter[str] = Counter()
    for name in dict.fromkeys(names):
        method = name.rsplit(" by ", 1)[0]
        red, green, blue = (0.55 ** seen[method] * part for part in to_rgb(colour(method)))
        colours[name] = to_hex((red, green, blue))
        seen[method] += 1
    return colours


@contextmanager
def drawing(width: float, height: float, texts: Iterable[str] = ()) -> Iterator[Figure]:
    """Draw, and `render`, inside this: Matplotlib reads its settings until the last moment."""
    families, missing = fonts_for(texts)
    if missing:
        logging.getLogger("srflp").warning(
            f"no installed font has the characters {missing[:20]}, so the picture may show boxes"
        )
    style = _STYLE | {"font.family": [*families, "sans-serif"]}
    with matplotlib.rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield Figure((width, height), layout="constrained")


def log_axis(axis: Any) -> None:
    """Matplotlib's own labels for powers of ten are markup."""
    axis.axes.set(**{f"{axis.axis_name}scale": "log"})
    axis.set_major_formatter(lambda value, _: f"{value:g}")

    def minor(value: float, _: object) -> str:
        low, high = sorted(axis.get_view_interval())
        return (
            f"{value:.3g}"
            if (high < 30 * low and f"{value:e}"[0] in "25") or high < 3 * low
            else ""
        )

    axis.set_minor_formatter(minor)


def legend(figure: Figure, colours: dict[str, str]) -> None:
    lines: Sequence[Line2D] = [Line2D([], [], color=c, linewidth=3) for c in colours.values()]
    figure.legend(lines, [printable(label) for label in colours], loc="outside right upper")


def render(figure: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=130)
    return buffer.getvalue()


def save(figure: Figure, path: Path) -> None:
    write_atomically(path, render(figure, path.suffix[1:].lower()))
