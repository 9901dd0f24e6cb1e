"""Giving an instance its rules and today's order, from files or from Python."""

from collections.abc import Iterable
from os.path import isfile
from pathlib import Path
from typing import TypeVar

from ...common.errors import InputError
from ...common.names import Directory
from ...common.problem import AS_LISTED, Order, Problem
from ...common.rules.rule import EXAMPLES, Row, Rule, kind_of, parse_rule, split_row
from ..account import Account
from ..parsed import Stated
from ..request import Request
from ..text import no_such_file
from .order_file import read_order
from .rule_file import read_rule_file

P = TypeVar("P", bound=Problem)
GivenRules = str | Path | Iterable[Row | Path]
GivenOrder = str | Path | Order


def planned(
    instance: P,
    rules: GivenRules | None,
    current: GivenOrder | None,
    stated: Iterable[Stated] = (),
    request: Request | None = None,
    account: Account | None = None,
) -> P:
    """`stated` are the rules that the instance's own file holds."""
    account, stated, files = account or Account(), list(stated), []
    request, earlier = request or Request(), len(account.warnings)
    for entry in _entries(rules):
        if isinstance(entry, Path):
            files.append(_existing(entry))
            stated += read_rule_file(files[-1], request, account)
        else:
            stated.append(Stated("", entry))
    n = len(instance.labels)
    names, numbers = (Directory(own, n, instance.noun) for own in (instance.names, None))
    instance = instance.with_rules(
        [_rule(own, numbers if own.is_by_number else names) for own in stated]
    )
    if isinstance(current, str) and current != AS_LISTED and not isfile(current):
        listed = split_row(current)
        current = listed if "," in current or len(listed) == n else Path(current)
    if isinstance(current, Path) or (isinstance(current, str) and current != AS_LISTED):
        files.append(path := _existing(Path(current)))
        try:
            instance = instance.with_current(read_order(path, instance, request.encoding, account))
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
    elif current is not None:
        instance = instance.with_current(current)
    instance.sources += tuple(str(file.absolute()) for file in files)
    instance.notes += tuple(account.warnings[earlier:])
    instance.guesses = tuple(dict.fromkeys([*instance.guesses, *account.guesses]))
    return instance


def _entries(rules: GivenRules | None) -> Iterable[Row | Path]:
    """A lone text is a file's name, unless it starts like a rule."""
    if isinstance(rules, str):
        is_rule = not isfile(rules) and (
            "," in rules or kind_of(rules.strip().partition(" ")[0]) in EXAMPLES
        )
        return [line for line in rules.splitlines() if line.strip()] if is_rule else [Path(rules)]
    return [rules] if isinstance(rules, Path) else () if rules is None else rules


def _existing(path: Path) -> Path:
    if not path.expanduser().exists():
        raise no_such_file(path)
    return path.expanduser()


def _rule(stated: Stated, directory: Directory) -> Rule:
    try:
        return parse_rule(stated.row, directory)
    except InputError as error:
        raise InputError(f"{stated.where}: {error}" if stated.where else str(error)) from None
