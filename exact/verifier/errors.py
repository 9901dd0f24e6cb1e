"""The two ways in which a certificate can fail."""

import reprlib


class MalformedError(ValueError):
    """This is not a certificate that can be read."""


class RejectedError(ValueError):
    """The certificate does not prove what it claims."""


def brief(value: object) -> str:
    """For a message of one line, whatever the file holds."""
    text = reprlib.repr(value)
    return text if len(text) <= 80 else f"{text[:77]}..."
