"""Telling the user what a reader had to assume."""

import logging
from collections.abc import Sequence

from .errors import InputError


def announce(source: object, guesses: Sequence[str], strict: bool = False) -> None:
    """A warning for each guess, or under `strict` one error for all."""
    if strict and guesses:
        raise InputError(f"{source}: {'. Another guess: '.join(guesses)}")
    for guess in guesses:
        logging.getLogger("srflp").warning(f"WARNING: a guess in reading {source}: {guess}")
