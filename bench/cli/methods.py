"""`bench methods`."""

from dataclasses import fields
from typing import Annotated, Any, get_type_hints

from typer import Argument

from ...common.options import as_text, choices
from ..registry import Entry, all_methods, make_method
from . import flags
from .output import say, say_json


def methods(
    names: Annotated[list[str] | None, Argument(metavar="[METHOD]...", show_default=False)] = None,
    json: flags.Json = False,
) -> None:
    """List the methods, with their thesis section, the sizes they suit, and their options."""
    entries = all_methods()
    for description in [_describe(name, entries) for name in names or entries]:
        if json:
            say_json(description)
            continue
        say("{name}: {about} ({section}; suits {sizes})".format(**description))
        for name, option in description["options"].items():
            words = f": {', '.join(option['choices'])}" if option["choices"] else ""
            say(f"    {name + '=' + as_text(option['default']):<26} {option['about']}{words}")
        say()


def _describe(name: str, entries: dict[str, Entry]) -> dict[str, Any]:
    method = make_method(name)
    types, entry = get_type_hints(type(method)), entries[name]
    options = {
        field.name: {
            "default": getattr(method, field.name),
            "about": field.metadata.get("about", ""),
            "choices": choices(types[field.name]),
        }
        for field in fields(method)
    }
    facts = {"about": entry.about, "section": entry.section, "sizes": entry.sizes}
    return {"name": name, **facts, "options": options}
