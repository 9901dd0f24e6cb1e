"""Giving an instance its rules and today's order, from files or from Python."""

import shlex
from collections.abc import Iterable
from os.path import isfile
from pathlib import Path
from typing import TypeVar

from ...common.errors import InputError
from ...common.names import Directory
from ...common.problem import AS_LISTED, Current, Problem
from ...common.rules.rule import EXAMPLES, Row, Rule, kind_of, parse_rule, row_text, split_row
from ..account import Account, quoted, some
from ..parsed import Stated
from ..request import Request
from ..text import no_such_file
from .order_file import read_order
from .rule_file import read_rule_file

P = TypeVar("P", bound=Problem)
GivenRules = str | Path | Iterable[Row | Path]
GivenOrder = Path | Current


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
    added = [_rule(own, numbers if own.is_by_number else names) for own in stated]
    instance = instance.with_rules(added)
    noted = zip(added, stated, strict=True)
    instance.rule_notes = instance.rule_notes | {
        rule.row(instance.names): own.note for rule, own in noted if own.note
    }
    if isinstance(current, str) and current != AS_LISTED and not isfile(current):
        listed = split_row(current)
        current = listed if "," in current or len(listed) == n else Path(current)
    if isinstance(current, Path) or (isinstance(current, str) and current != AS_LISTED):
        files.append(path := _existing(Path(current)))
        try:
            instance = instance.with_current(read_order(path, instance, request, account))
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
    elif current is not None:
        instance = instance.with_current(current)
    if account.positions_in and instance.today is None:
        account.warn(
            f"the {account.positions_in} may hold today's layout; to use it, give that file with "
            "--current too"
        )
    _ask_about_fixed(instance, account)
    instance.sources += tuple(str(file.absolute()) for file in files)
    instance.notes += tuple(account.warnings[earlier:])
    instance.guesses = tuple(dict.fromkeys([*instance.guesses, *account.guesses]))
    return instance


def _ask_about_fixed(instance: Problem, account: Account) -> None:
    """Also drop an earlier such guess that rules have settled since."""
    stays = {rule.facilities[0] for rule in instance.stated_rules if rule.kind == "stay"}
    settled = {guess for guess, own in instance.marked_fixed.items() if stays.issuperset(own)}
    instance.guesses = tuple(guess for guess in instance.guesses if guess not in settled)
    marked = {guess: own for guess, own in instance.marked_fixed.items() if guess not in settled}
    directory, new = instance.directory, instance.today.new if instance.today else ()
    for column, names in account.fixed.items() if instance.objective == "distance" else ():
        found = (directory.find(name) for name in names if directory.has(name))
        loose = tuple(f for f in found if f not in stays and f not in new)
        if loose and loose not in marked.values():
            labels = [instance.labels[f] for f in loose]
            flags = [f"--rule {shlex.quote(row_text(('stay', label)))}" for label in labels]
            account.guess(
                f"the {column} seems to mark {some(map(quoted, labels), 20)} as fixed, which no "
                "rule says yet",
                "delete that column",
                " ".join(flags) + ", and give today's layout" * (instance.today is None),
            )
            marked[account.guesses[-1]] = loose
    instance.marked_fixed = marked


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
