"""Asking a web server for one file, and waiting where it says that it is busy."""

import logging
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from time import sleep
from urllib.error import HTTPError
from urllib.request import urlopen

_MOST_BYTES = 2**25
_SECONDS = 15
_BUSY = (429, 503)
_PAUSES = (2, 4, 8, 16)  # Before each retry, unless the server names its own.
_LONGEST_PAUSE = 120


class BusyError(Exception):
    """The server can be reached, but will not serve us now."""


def fetch(address: str) -> bytes | None:
    """None if there is no such file."""
    pauses = iter(_PAUSES)
    while True:
        try:
            with urlopen(address, timeout=_SECONDS) as reply:
                return bytes(reply.read(_MOST_BYTES))
        except HTTPError as error:
            error.close()
            if error.code == 404:
                return None
            if error.code not in _BUSY:
                raise
            answer = f"HTTP {error.code}, {error.reason}"
            asked = _seconds(error.headers.get("Retry-After", ""))
        if asked is not None and asked > _LONGEST_PAUSE:  # To ask sooner would prolong a ban.
            raise BusyError(f"is busy ({answer}), and asks for a wait of {asked:.0f} s")
        if (pause := next(pauses, None)) is None:
            raise BusyError(f"is still busy after {len(_PAUSES) + 1} tries ({answer})")
        wait = pause if asked is None else max(asked, 1)
        logging.getLogger("srflp").warning(f"the server is busy ({answer}); waiting {wait:.0f} s")
        sleep(wait)


def _seconds(retry_after: str) -> float | None:
    if retry_after.strip().isdecimal():
        return float(retry_after)
    try:
        then = parsedate_to_datetime(retry_after)
    except (ValueError, OverflowError):
        return None
    return (then.replace(tzinfo=then.tzinfo or UTC) - datetime.now(UTC)).total_seconds()
