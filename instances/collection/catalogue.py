"""Published results, found by an instance's content. No solver sees them."""

import json
from functools import cache
from pathlib import Path
from typing import Any

from ...common.problem import Problem


@cache
def catalogue() -> dict[str, Any]:
    """`sources` says where the figures come from, and `instances` holds them by name.

    One without a `set` is of the classical 149, and `sets` says where the others lie.
    """
    path = Path(__file__).with_name("catalogue.json")
    return dict(json.loads(path.read_text(encoding="utf-8")))


def published(instance: Problem) -> dict[str, Any] | None:
    """The best known cost, whether it is proven, and the published bounds and times."""
    for name, entry in catalogue()["instances"].items():
        if entry.get("fingerprint") == instance.fingerprint and "best" in entry:
            figures = {key: entry[key] for key in ("best", "proven", "runs") if key in entry}
            return {"name": name, **figures, "source": catalogue()["sources"][entry["source"]]}
    return None


def missing_clearance(instance: Problem) -> str | None:
    """A remark, if these are the numbers of a file that leaves out its literature's clearance."""
    for name, entry in catalogue()["instances"].items():
        if "clearance" in entry and entry["fingerprint"] == instance.fingerprint:
            return (
                f"{instance.name}: the published optimum of {name} assumes a clearance of "
                f"{entry['clearance']}; to compare with it, give --clearance {entry['clearance']}"
            )
    return None
