"""From a path, a name or a graph to an instance."""

import logging
import re
from collections.abc import Iterator
from glob import glob
from pathlib import Path
from typing import Any, Literal, overload

import numpy as np

from ..common.errors import InputError
from ..common.files import write_atomically
from ..common.guesses import announce
from ..common.instance import Instance, Reading
from ..common.one_way import OneWay
from ..common.outputs import MODEL_ENDINGS, Kind, check_output
from ..common.problem import Objective, Problem
from .account import Account
from .collection.bundled import bundled_files
from .collection.catalogue import catalogue
from .collection.download import cache_folder, is_cached
from .directions import doubt_directions
from .formats import read_file
from .graphs.networks import is_graph, read_graph
from .inspection import Inspection
from .likeness import symmetric_if_rounded, warn_of_alike_names
from .objects.reader import read_objects
from .own_json import json_text
from .parsed import Parsed
from .plain import looks_plain, plain_text
from .planning.length_file import GivenLengths, given_lengths
from .planning.planned import GivenOrder, GivenRules, planned
from .request import Columns, Dates, Decimal, Format, Request, Scores, parse_columns, parse_scores
from .text import looks_garbled, no_such_file, read_bytes
from .workbook_writer import WORKBOOK, workbook_bytes

_OWN_FORMATS = ("plain", "JSON")
_NOT_INSTANCES = re.compile(r"(\.|~\$|readme|licen[cs]e).*|.*\.(md|html|png|svg|pdf)", re.I)
_JSON = Kind("instance in JSON", lambda head: re.match(rb'(?s)\s*{.*"lengths".*"flows"', head))
_PLAIN = Kind(
    "instance in the plain format",
    lambda head: re.fullmatch(rb"[\d\s,.e+-]+", head) and looks_plain(head.decode()),
)


@overload
def load(
    source: str | Path | Any,
    *,
    objective: Literal["distance"] = ...,
    backtracking: None = ...,
    **how: Any,
) -> Instance: ...
@overload
def load(source: str | Path | Any, **how: Any) -> Problem: ...
def load(  # type: ignore[misc]
    source: str | Path | Any,
    *,
    clearance: float | None = None,
    reading: Reading = "auto",
    lengths: GivenLengths | None = None,
    sheet: str | None = None,
    decimal: Decimal = "auto",
    encoding: str | None = None,
    format: Format = "auto",
    cells: str | None = None,
    columns: Columns | None = None,
    scores: Scores | None = None,
    dates: Dates = "auto",
    separator: str | None = None,
    rules: GivenRules | None = None,
    current: GivenOrder | None = None,
    max_moves: int | None = None,
    strict: bool = False,
    objective: Objective = "distance",
    backtracking: float | None = None,
) -> Problem:
    """Read a file, a bundled or downloaded instance by its name, or a networkx graph.

    `lengths` is a second file of names and lengths, a mapping, or one length for every facility.
    `cells` is the flows' range, like "B2:G9". `columns` is like {"flow": "Trips", "length": "D"}.
    `rules` is a file or a list of rows, and `current` a file, an order, a mapping from names to
    centres, or "as-listed".
    With `max_moves`, at most so many facilities may leave today's position.
    Another `objective` reads dissimilarities, or rows of i, k, j and a cost. With `backtracking`,
    flow that runs leftward costs that many times its distance.
    Whatever had to be guessed is logged as a warning, or with `strict` raised as an InputError.
    """
    return inspect(**locals()).instance


@np.errstate(all="ignore")  # A sum of absurd cells overflows before the cells are refused.
def inspect(
    source: str | Path | Any,
    *,
    clearance: float | None = None,
    lengths: GivenLengths | None = None,
    columns: Columns | None = None,
    scores: Scores | None = None,
    rules: GivenRules | None = None,
    current: GivenOrder | None = None,
    max_moves: int | None = None,
    strict: bool = False,
    **how: Any,
) -> Inspection:
    """As `load`, with what each part of the file was taken for."""
    request = Request(
        columns=parse_columns(columns),
        scores=parse_scores(scores),
        has_lengths=lengths is not None,
        **how,
    )
    request.check_fit(clearance is not None)
    path, account = None if is_graph(source) else _locate(source), Account()
    given = given_lengths(lengths, request)
    name = str(source.name or "graph") if path is None else _name_of(path)  # type: ignore[union-attr]
    instance: Problem
    try:
        if request.objective == "distance":
            parsed = _parsed(path or source, given.known if given else set(), request, account)
            stated = parsed.rules
            if given:
                parsed = given.apply(parsed, account)
            if current is not None:
                parsed = parsed._replace(current=None)
            instance = _instance(parsed, name, clearance, request, account)
        elif path is None:
            raise InputError(f"--objective {request.objective} reads a table, not a graph")
        else:
            instance, stated = read_objects(read_bytes(path), name, request, account)
            _warn_of_names(instance, "objects", account)
    except MemoryError:
        raise InputError(f"{source}: there is not enough memory to read it") from None
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    files = [*([path] if path else []), *(given.files if given else ())]
    instance.sources = tuple(str(file.absolute()) for file in files)
    stated = tuple(
        own._replace(where=f"{source}: {own.where}".removesuffix(": ")) for own in stated
    )
    instance = planned(instance, rules, current, stated, request, account)
    instance = instance.with_max_moves(max_moves)
    announce(source if path else name, instance.guesses, strict)
    inspection = Inspection(instance, account)
    if account.format not in _OWN_FORMATS:
        instance.read_as = inspection.summary
    return inspection


def _unzipped(path: Path) -> Path:
    return path.with_suffix("") if path.suffix.lower() == ".gz" else path


def _name_of(path: Path) -> str:
    bare = _unzipped(path)
    return bare.stem if bare.suffix[1:].isalpha() else bare.name


def _parsed(source: Path | Any, known: set[str], request: Request, account: Account) -> Parsed:
    if isinstance(source, Path):
        ending = _unzipped(source).suffix.lower()
        return read_file(read_bytes(source), ending, known, request, account)
    account.format = "networkx graph"
    return read_graph(source, request, account)


def _instance(
    parsed: Parsed, name: str, clearance: float | None, request: Request, account: Account
) -> Problem:
    if request.scores and not account.scored:
        account.warn("--scores was not used, as this is no relationship chart")
    reading, flows = parsed.reading if request.reading == "auto" else request.reading, parsed.flows
    if (
        account.format not in _OWN_FORMATS
        and reading in ("auto", "pairs")
        and parsed.reading == "auto"
    ):
        flows = symmetric_if_rounded(flows, parsed.labels(), account, reading == "pairs")
    instance = Instance(
        np.ones(len(flows)) if parsed.lengths is None else parsed.lengths,
        flows,
        parsed.names,
        name=parsed.name or name,
        clearance=parsed.clearance if clearance is None else clearance,
        reading=reading,
    )
    instance.units = dict(account.units)
    if parsed.current:
        instance = instance.with_current(parsed.current.today(instance, account))
    instance.has_directions &= parsed.directions != "none"
    _warn_of_names(instance, "facilities", account)
    if parsed.lengths is None:
        known_as = ": a minimum linear arrangement" * (request.backtracking is None)
        instance.notes += (f"no lengths were given, so each is 1{known_as}",)
    if request.backtracking is None:
        return instance
    if parsed.directions == "none":
        raise InputError(
            "backtracking needs flows with directions, and an undirected graph or a relationship "
            "chart has none; give a from-to chart, a list or routings"
        )
    doubt_directions(instance, parsed, request, account)
    return OneWay(instance, request.backtracking)


def _warn_of_names(instance: Problem, what: str, account: Account) -> None:
    if any(map(looks_garbled, instance.labels)):
        account.warn("if the names look wrong, state the code page, as in --encoding cp1251")
    warn_of_alike_names(instance.names or (), account, what)
    instance.notes += account.notes()


def save(instance: Problem, path: str | Path, *, force: bool = False) -> None:
    """By the name's ending as .xlsx or .json, and otherwise in the plain format, without names."""
    path = Path(path)
    if isinstance(instance, OneWay):
        raise InputError(
            f"{path}: no file holds the backtracking factor; save the instance without it as "
            ".xlsx, which keeps the directions, and give --backtracking with that"
        )
    if not isinstance(instance, Instance):
        raise InputError(
            f"{path}: only lengths and flows can be saved, and the objective {instance.objective} "
            "has none; keep its table"
        )
    if instance.max_moves is not None:
        logging.getLogger("srflp").warning(
            f"WARNING: {path} does not hold --max-moves; give it again"
        )
    if path.suffix.lower() == ".xlsx":
        check_output(path, WORKBOOK, instance.sources, force)
        write_atomically(path, workbook_bytes(instance))
        return
    if Path(path.name.lower().removesuffix(".gz")).suffix in MODEL_ENDINGS:
        raise InputError(
            f"{path}: that is a model's name, and this saves an instance; for a model use "
            "srflp.relaxation(instance, method).save(path), or `bench export`"
        )
    text, kind = (json_text, _JSON) if path.suffix.lower() == ".json" else (plain_text, _PLAIN)
    if kind is _PLAIN and (instance.rules or (instance.today and instance.today.stretches)):
        what = "rules" if instance.rules else "today's positions"
        raise InputError(
            f"{path}: the plain format cannot hold {what}; use a name that ends in .json or .xlsx"
        )
    check_output(path, kind, (), force)
    write_atomically(path, text(instance).encode())


def expand(source: str | Path) -> Iterator[str | Path]:
    """A folder's files, a pattern's matches among files or else names, or the source itself."""
    path = Path(source).expanduser()
    if path.is_dir() and str(source) not in bundled_files():
        found = [file for file in path.iterdir() if not _NOT_INSTANCES.fullmatch(file.name)]
    elif not path.exists() and re.search(r"[*?[]", str(source)):
        found = [Path(match) for match in glob(str(path), recursive=True)]
    else:
        yield source
        return
    matches: list[str | Path] = [file for file in sorted(found, key=_naturally) if file.is_file()]
    if not matches and not path.is_dir():
        names = [*bundled_files(), *catalogue()["instances"]]
        matches = [name for name in names if Path(name).match(str(source))]
    if not matches:
        raise InputError(f"{source}: holds or matches no instance")
    yield from matches


def _naturally(path: Path) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), str(path))


def _locate(source: str | Path) -> Path:
    path, name = Path(source).expanduser(), str(source)
    if path.exists() and not path.is_dir():
        return path
    if name in bundled_files():
        return bundled_files()[name]
    if name in catalogue()["instances"]:
        if is_cached(name):
            return cache_folder() / name
        raise InputError(f"{name} is a public instance: fetch it with `bench instances download`")
    if path.is_dir():
        raise InputError(f"{source}: is a folder; `bench compare` takes those")
    names = [*bundled_files(), *catalogue()["instances"]]
    raise no_such_file(Path(source), names, "no such file or instance (see `bench instances list`)")
