"""Time stamps, as people and process-mining tools write them."""

import re
from contextlib import suppress
from datetime import UTC, datetime

from dateutil import parser

_DAY_OR_MONTH_FIRST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2\d{2,4}\b")
_HOURS_FROM_UTC = {"UTC": 0, "GMT": 0, "WET": 0, "BST": 1, "WEST": 1, "CET": 1, "MEZ": 1}
_HOURS_FROM_UTC |= {"CEST": 2, "MESZ": 2, "EET": 2, "EEST": 3, "EDT": -4, "EST": -5, "CDT": -5}
_HOURS_FROM_UTC |= {"CST": -6, "MDT": -6, "MST": -7, "PDT": -7, "PST": -8}


def possible_date_orders(texts: list[str]) -> list[bool]:
    """Whether the day comes first: one answer, or both where the texts cannot tell."""
    dates = [found for text in texts if (found := _DAY_OR_MONTH_FIRST.search(text[:25]))]
    dates = [found for found in dates if not found.string[: found.start()][-1:].isdigit()]
    if not dates or any(int(found[3]) > 12 for found in dates):
        return [False]
    return [True] if any(int(own[1]) > 12 or own[2] == "." for own in dates) else [True, False]


def seconds(text: str, is_day_first: bool) -> float | None:
    """Since 1970. Without a zone it counts as UTC."""
    with suppress(ValueError, OverflowError, KeyError):
        try:
            moment = datetime.fromisoformat(text)
        except ValueError:
            is_day_first &= not text[:4].isdigit()
            moment = parser.parse(
                text, default=datetime(2000, 1, 1), dayfirst=is_day_first, tzinfos=_zone
            )
        return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()
    return None


def _zone(name: str | None, offset: int | None) -> int | None:
    return offset if offset is not None or not name else 3600 * _HOURS_FROM_UTC[name]
