"""The errors that reach a user as one line."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A file, value or option that cannot be used. The message names the cause."""


class TooLargeError(InputError):
    """An input past one of the limits."""


class FalseCutError(InputError):
    """A user's row cuts off a layout, so no bound of that run can be trusted."""


class SolverError(RuntimeError):
    """A solver gave up. The bounds that it reached before still hold."""


def unknown(kind: str, name: str, known: Iterable[str]) -> InputError:
    choices = list(known)
    near = get_close_matches(name, choices, n=1)
    hint = f" (did you mean '{near[0]}'?)" if near else ""
    return InputError(f"unknown {kind} '{name}'{hint}; known: {', '.join(choices) or 'none'}")
