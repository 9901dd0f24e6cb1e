"""The pages' templates, and the scripts that they embed."""

from importlib.resources import files
from typing import Any

from .table import printable


def asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def template(name: str) -> Any:
    from jinja2 import Environment, FunctionLoader

    environment = Environment(
        loader=FunctionLoader(asset), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["printable"] = printable
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment.get_template(name)
