"""The entry point: it gathers the commands, and turns errors into one line and an exit code."""

import errno
import io
import os
import sys
from collections.abc import Sequence
from typing import Annotated

from typer import Abort, Exit, Option, Typer, TyperException

from ...common.delivery import OutputError
from ...common.errors import InputError
from ...common.version import VERSION
from . import instances
from .compare import compare, report
from .export import export
from .help import GroupedHelp
from .inspect import inspect
from .methods import methods
from .output import say, showing_warnings, warn
from .progress import compilation_notice
from .solve import solve, verify_certificate
from .study import ablate, validate

_DISK_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO)  # No fault of the usage.

app = Typer(
    help="Bounds, layouts and proofs for the single row facility layout problem.",
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(compare)
app.command(cls=GroupedHelp)(solve)
for command in (inspect, export, validate, ablate, report, methods):
    app.command()(command)
app.command("verify")(verify_certificate)
app.add_typer(instances.app, name="instances")


def _show_version(wanted: bool) -> None:
    if wanted:
        say(f"srflp {VERSION}")
        raise Exit


@app.callback()
def _before_any_command(
    _: Annotated[
        bool, Option("--version", help="Show the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None: ...


def main(arguments: Sequence[str] | None = None, name: str = "bench") -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A name must not cost the results.
    try:
        with compilation_notice(), showing_warnings():
            return int(app(arguments or ["--help"], prog_name=name, standalone_mode=False) or 0)
    except InputError as error:
        warn(f"error: {error}")
    except TyperException as error:
        warn(f"error: {error.format_message()}")
    except OutputError as error:
        for name, why in error.failures.items():
            warn(f"error: {name}: {why}")
        return 1
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        warn(f"error: {error.filename or 'output'}: {error.strerror or error}")
        return 1 if error.errno in _DISK_FAULTS else 2
    except (KeyboardInterrupt, Abort):
        return 130
    return 2
