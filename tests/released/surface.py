"""Everything that a program can rely on, as JSON. `python surface.py` prints it for a release."""

import contextlib
import dataclasses
import inspect
import io
import json
import re
import tempfile
import typing
from importlib import import_module
from importlib.metadata import entry_points
from pathlib import Path

import typer

import srflp


def surface():
    (script,) = entry_points(group="console_scripts", name="bench")
    cli = import_module(script.module.rpartition(".")[0] + ".main")

    def objects(*arguments):
        with contextlib.redirect_stdout(io.StringIO()) as out:
            cli.main([*map(str, arguments), "--json"])
        return [json.loads(line) for line in out.getvalue().splitlines()]

    return {
        "python": dict(python_names()),
        "commands": dict(commands(typer.main.get_command(cli.app), "bench")),
        "methods": {
            method["name"]: {name: option["choices"] for name, option in method["options"].items()}
            for method in objects("methods")
        },
        "keys": json_keys(objects),
    }


def python_names():
    samples = {"Instance": srflp.load("gap6"), "Limits": srflp.Limits()}
    samples["Tracker"] = srflp.Tracker(*samples.values())
    for name in srflp.__all__:
        yield name, parameters(value := getattr(srflp, name))
        if inspect.isclass(value):
            fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
            own = (base for base in value.__mro__ if base.__module__.startswith("srflp"))
            members = {
                *(member for base in own for member in vars(base)),
                *dir(samples.get(name)),
                *(field.name for field in fields),
            }
            for member in sorted(members):
                if not member.startswith("_"):
                    yield f"{name}.{member}", parameters(getattr(value, member, None))


def parameters(value):
    """Each as its name, its kind and its default. None for what is not called."""
    try:
        found = inspect.signature(value).parameters.values()
    except (TypeError, ValueError):
        return None
    return [[p.name, p.kind.name, default_of(p)] for p in found]


def default_of(parameter):
    given = parameter.default is not parameter.empty
    return re.sub(r" at 0x\w+", "", repr(parameter.default)) if given else None


def commands(command, name):
    yield (
        name,
        {
            flag if parameter.param_type_name == "option" else f"argument {place}": {
                "required": parameter.required,
                "choices": words_in(parameter.type_descriptor.annotation),
            }
            for place, parameter in enumerate(command.params)
            for flag in parameter.opts
        },
    )
    for word, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, f"{name} {word}")


def words_in(annotation):
    inner = typing.get_args(annotation)
    return [annotation] if isinstance(annotation, str) else [w for a in inner for w in words_in(a)]


def json_keys(objects):
    with tempfile.TemporaryDirectory() as folder:
        proof = Path(folder, "proof.json")
        printed = {
            "solve": objects("solve", "gap6", "--certificate", proof),
            "verify": objects("verify", "gap6", proof),
            "verify, rejected": objects("verify", "gap7", proof),
            "compare": objects("compare", "gap6", "--methods", "dp"),
            "validate": objects("validate", "random5", "--time-limit", 0.001),
            "ablate": objects("ablate", "--vary", "heuristic.effort=1", "gap6", "--out", folder),
            "methods": objects("methods", "star"),
            "instances list": objects("instances", "list"),
        }
    keys = {command: sorted(rows[0]) for command, rows in printed.items()}
    for part in ("limits", "counters", "versions", "machine", "options"):
        keys[f"solve, {part}"] = sorted(printed["solve"][0][part])
    keys["solve, history"] = sorted(printed["solve"][0]["history"][0])
    keys["methods, option"] = sorted(printed["methods"][0]["options"]["step"])
    keys["CSV report"] = srflp.compare("gap6", "dp").to_csv().splitlines()[0].split(",")
    return keys


if __name__ == "__main__":
    print(json.dumps(surface(), indent=1))
