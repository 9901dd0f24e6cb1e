"""Fonts for names in any script."""

from collections.abc import Iterable
from contextlib import suppress
from functools import cache

from matplotlib import font_manager

_USUAL = "DejaVu Sans"  # Matplotlib ships it.


def fonts_for(texts: Iterable[str]) -> tuple[list[str], str]:
    """Installed families that cover the texts, and the letters that none has."""
    families, missing = _covering(frozenset("".join(texts)) - {" ", "\n"})
    return list(families), missing


@cache
def _covering(letters: frozenset[str]) -> tuple[tuple[str, ...], str]:
    families, missing = {_USUAL: None}, set(letters)
    upright = (
        f for f in font_manager.fontManager.ttflist if f.style == "normal" and f.weight == 400
    )
    for entry in sorted(upright, key=lambda entry: (entry.name != _USUAL, entry.name)):
        if missing and "Last Resort" not in entry.name:  # That one draws a box for everything.
            with suppress(OSError, RuntimeError):
                font = font_manager.get_font(entry.fname)
                if found := {letter for letter in missing if font.get_char_index(ord(letter))}:
                    families[entry.name], missing = None, missing - found
    return tuple(families), "".join(sorted(missing))
