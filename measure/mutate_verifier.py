"""Remove or weaken each check of the verifier in turn. Some test must fail every time.

python -m measure.mutate_verifier [MODULE...]

The tests run once. Then each mutant replaces one function's code in a forked process, which calls
them again. It prints the mutants that survive.
"""

import ast
import importlib
import os
import resource
import signal
import sys
from collections.abc import Iterator
from pathlib import Path
from textwrap import indent
from types import CodeType
from typing import Any

import pytest
from _pytest.runner import runtestprotocol

_ROOT = Path(__file__).parents[1]
_TESTS = [
    "tests/exact/verifier",
    "-k",
    "not (dies or no_edit or release or each_method)",
]  # The quick ones.
_CHECKS = {"expect", "entries", "items", "wholes", "facilities", "_within_size"}
_SECONDS, _BYTES = 60, 8 * 2**30
_WEAKER: dict[type, list[Any]] = {
    ast.Lt: [ast.LtE],
    ast.LtE: [ast.Lt],
    ast.Gt: [ast.GtE],
    ast.GtE: [ast.Gt],
    ast.Eq: [ast.LtE, ast.GtE],
    ast.NotEq: [ast.Lt, ast.Gt],
}


def replacements(node: ast.AST) -> Iterator[tuple[str, Any]]:
    """A field of the node, and another value for it."""
    if isinstance(node, ast.If | ast.IfExp):
        yield "test", ast.Constant(False)
    if isinstance(node, ast.comprehension) and node.ifs:
        yield "ifs", []
    if isinstance(node, ast.BoolOp):
        neutral = ast.Constant(isinstance(node.op, ast.And))
        for at in range(len(node.values)):
            yield "values", [*node.values[:at], neutral, *node.values[at + 1 :]]
    if isinstance(node, ast.Compare):
        for at, operator in enumerate(node.ops):
            for other in _WEAKER.get(type(operator), []):
                yield "ops", [*node.ops[:at], other(), *node.ops[at + 1 :]]
    if isinstance(node, ast.ExceptHandler):
        yield "type", ast.Tuple([], ast.Load())
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Call):
        yield "value", ast.Constant(None)
    if isinstance(node, ast.Call) and getattr(node.func, "id", "") in _CHECKS:
        yield "func", ast.parse("lambda value, *_, **__: value", mode="eval").body
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Sub):  # Such as a margin.
        yield "right", ast.Constant(0)


def mutants(path: Path) -> Iterator[tuple[str, list[str], CodeType]]:
    """What was changed, the path to its function, and that function's new code."""
    for top in ast.parse(path.read_text("utf-8")).body:
        owner = [top.name] if isinstance(top, ast.ClassDef) else []
        for function in top.body if isinstance(top, ast.ClassDef) else [top]:
            if not isinstance(function, ast.FunctionDef):
                continue
            for node in list(ast.walk(function)):
                for field, value in replacements(node):
                    before, kept = ast.unparse(node).splitlines()[0], getattr(node, field)
                    setattr(node, field, value)
                    after, source = ast.unparse(node).splitlines()[0], ast.unparse(function)
                    setattr(node, field, kept)
                    code = _compiled(source, path, "super()" in ast.unparse(function))
                    where = f"{path.name}:{getattr(node, 'lineno', function.lineno)}"
                    yield f"{where}: {before}  ->  {after}", [*owner, function.name], code


def _compiled(source: str, path: Path, needs_class: bool) -> CodeType:
    """The code of a method that called `super()` must keep its one free variable."""
    if needs_class:
        source = "class _:\n" + indent(f"{source}\n    __class__", "    ")
    code = compile(source, path, "exec")
    for _ in range(1 + needs_class):
        code = next(own for own in code.co_consts if isinstance(own, CodeType))
    return code


class Mutating:
    """A plugin that takes over pytest's loop."""

    def __init__(self, paths: list[Path]) -> None:
        self._paths = paths

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        tests = list(session.items)
        if (failed := _first_failure(tests)) is not None:
            pytest.exit(f"{tests[failed].nodeid} fails without a mutant")
        count = survivors = 0
        for path in self._paths:
            module = f"srflp.exact.verifier.{path.stem}".removesuffix(".__init__")
            for change, names, code in mutants(path):
                failed = _failure_with(importlib.import_module(module), names, code, tests)
                count += 1
                if failed is None:
                    survivors += 1
                    print(change, flush=True)
                else:  # It may well kill the next one too.
                    tests.insert(0, tests.pop(failed))
        print(f"{survivors} of {count} mutants survived")
        return True


def _failure_with(holder: Any, names: list[str], code: CodeType, tests: list[Any]) -> int | None:
    if child := os.fork():
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        return None if status == 0 else max(status - 1, 0)
    for name in names:
        holder = getattr(holder, name)
    getattr(holder, "fget", holder).__code__ = code
    signal.alarm(_SECONDS)
    resource.setrlimit(resource.RLIMIT_AS, (_BYTES, _BYTES))
    failed = _first_failure(tests)
    os._exit(0 if failed is None else min(failed + 1, 255))


def _first_failure(tests: list[Any]) -> int | None:
    for at, (test, following) in enumerate(zip(tests, [*tests[1:], None], strict=True)):
        if any(own.failed for own in runtestprotocol(test, log=False, nextitem=following)):
            return at
    return None


if __name__ == "__main__":
    files = sorted((_ROOT / "exact/verifier").glob("*.py"))
    chosen = [path for path in files if path.stem in sys.argv[1:]] or files
    os.chdir(_ROOT)
    sys.exit(pytest.main(["-n0", "-q", "-s", "--tb=no", *_TESTS], [Mutating(chosen)]))
