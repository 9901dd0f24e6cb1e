"""Our own format, which alone keeps names and the clearance."""

import json

from ..common.errors import InputError
from ..common.instance import Instance
from .parsed import Parsed

FORMAT = 1


def read_json(text: str) -> Parsed:
    try:
        content = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise InputError("not JSON that an instance could be") from None
    if not isinstance(content, dict):
        raise InputError("expected a JSON object with the keys 'lengths' and 'flows'")
    if str(content.get("format", FORMAT)) not in (str(FORMAT), f"{FORMAT}.0"):
        raise InputError(f"its format is {content['format']}; this version reads {FORMAT}")
    kinds = {"lengths": list, "flows": list, "names": list, "name": str, "clearance": int | float}
    for key in content.keys() - {"format", *kinds}:
        if key.strip().lower() in kinds or key + "s" in kinds:  # It must not be silently lost.
            raise InputError(f"the key '{key}' is misspelt; the keys are {', '.join(kinds)}")
    for key, kind in kinds.items():
        is_optional = key not in ("lengths", "flows") and content.get(key) is None
        if not is_optional and not isinstance(content.get(key), kind):
            raise InputError(f"the key '{key}' is missing or holds the wrong kind of value")
    return Parsed(
        content["flows"],
        content["lengths"],
        content.get("names"),
        clearance=content.get("clearance") or 0.0,
        name=content.get("name"),
    )


def json_text(instance: Instance) -> str:
    content = {
        "format": FORMAT,
        "name": instance.name,
        "names": instance.names,
        "clearance": instance.clearance,
        "lengths": instance.lengths.tolist(),
        "flows": instance.flows.tolist(),
    }
    return json.dumps(content) + "\n"
