"""`bench instances`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from ...common.figures import number
from ...instances.collection.bundled import bundled_files
from ...instances.collection.catalogue import catalogue
from ...instances.collection.download import CLASSICAL, SOURCE, download, is_cached, members
from ...instances.collection.generators import Kind, generate
from ...instances.loading import load, save
from ...instances.plain import plain_text
from ..reports.table import Table
from . import flags
from .output import say, say_data, say_json, say_table

app = Typer(help="List, generate and download instances.", rich_markup_mode=None)


@app.command("list")
def list_instances(json: flags.Json = False) -> None:
    """List the bundled instances, and the public ones with their best known cost."""
    own = sorted((load(path).n, name) for name, path in bundled_files().items())
    rows = [
        {"name": name, "n": n, "where": "bundled", "best": None, "set": None, "source": None}
        for n, name in own
    ]
    rows += [
        {
            "name": name,
            "n": entry["n"],
            "where": _where(name),
            "best": entry.get("best"),
            "set": entry.get("set", CLASSICAL),
            "source": entry.get("source"),
        }
        for name, entry in catalogue()["instances"].items()
    ]
    if json:
        for row in rows:
            say_json(row)
        return
    cells = [
        [number(v) if isinstance(v, float) else str(v or "") for v in r.values()] for r in rows
    ]
    say_table(Table(["name", "n", "where", "best known", "set", "source"], cells, (0, 2, 4, 5)))


@app.command("generate")
def generate_instance(
    n: Annotated[int, Argument(help="The number of facilities.")],
    kind: Annotated[Kind, Option(help="Random, with unit lengths, or with grid flows.")] = "random",
    density: Annotated[float, Option(help="The share of pairs with a flow.")] = 0.5,
    lengths: Annotated[tuple[int, int], Option(metavar="LOW HIGH")] = (1, 20),
    flows: Annotated[tuple[int, int], Option(metavar="LOW HIGH")] = (1, 10),
    seed: flags.Seed = 0,
    out: Annotated[Path | None, Option(metavar="FILE", help="By default, standard output.")] = None,
    force: flags.Force = False,
) -> None:
    """Write a seeded random instance."""
    instance = generate(n, kind, seed=seed, density=density, lengths=lengths, flows=flows)
    if out is None:
        say_data(plain_text(instance))
    else:
        save(instance, out, force=force)


@app.command("download")
def download_instances(
    names: Annotated[
        list[str] | None, Argument(metavar="[NAME or SET]...", show_default=False)
    ] = None,
    source: Annotated[
        str,
        Option("--from", metavar="ADDRESS|FOLDER", envvar="SRFLP_SOURCE", help="A copy to use."),
    ] = SOURCE,
) -> None:
    """Fetch public instances, by default the classical 149, so that their names work as files."""
    folder = download(names, source)
    say(f"{len(members(names))} instances are in {folder}, checksums verified")


def _where(name: str) -> str:
    return "downloaded" if is_cached(name) else "to download"
