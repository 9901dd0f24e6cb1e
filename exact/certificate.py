"""Certificate files. `verifier` alone decides what one proves."""

import gzip
import json
import zlib
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from io import BufferedIOBase
from itertools import starmap
from pathlib import Path
from typing import Any, NamedTuple

from ..common.errors import InputError
from ..common.files import write_atomically
from ..common.instance import Instance
from ..common.outputs import Kind
from ..common.resources import usable_cores
from ..common.result import Proof, Result
from . import verifier

_BYTES_FOR_HELPERS, _MOST_HELPERS = 10_000_000, 8
_GZIP_MARK = b"\x1f\x8b"
_TREE_START, _TREE_END = b'"proof":{"kind":"tree","nodes":[', b"]}}"


def _starts_a_certificate(head: bytes) -> bool:
    with suppress(zlib.error):
        if head.startswith(_GZIP_MARK):
            head = zlib.decompressobj(wbits=31).decompress(head, 1000)
    return head.lstrip().startswith(b"{") and b'"srflp-certificate"' in head[:1000]


CERTIFICATE = Kind("certificate", _starts_a_certificate)


class Recompute(NamedTuple):
    """A bound without multipliers, which the verifier works out again."""

    kind: str

    def to_json(self, spare: float = 0.0) -> dict[str, Any]:
        return {"kind": self.kind}


def proof_of(instance: Instance, result: Result | None) -> Proof:
    if instance.n < 3:  # Its neighbours are all its pairs.
        return Proof(instance.neighbour_cost, Recompute("subsets"))
    return (result and result.proof) or Proof(instance.neighbour_cost, Recompute("neighbours"))


def write_certificate(instance: Instance, result: Result, path: Path) -> float:
    """Return the bound that it claims. That is the result's, if the result has a proof of it."""
    proof = proof_of(instance, result)
    content = proof.evidence.to_json(proof.spare)
    certificate = {
        "kind": "srflp-certificate",
        "format": _format(instance, content["kind"]),
        "fingerprint": instance.fingerprint,
        **({"rules": instance.rules.canonical()} if instance.rules else {}),
        "order": list(result.order),
        "cost": result.upper_bound,
        "lower_bound": proof.bound,
        "proof": content,
    }
    pieces = _encoded(certificate)
    write_atomically(path, _zipped(pieces) if path.suffix == ".gz" else pieces)
    return proof.bound


def _format(instance: Instance, kind: str) -> int:
    """The lowest that can hold the proof."""
    if kind in ("stars", "tree") and instance.n >= verifier.FEWEST_PACKED:
        return verifier.PACKED_FORMAT
    return max(verifier.RULES_FORMAT * bool(instance.rules), verifier.FORMATS[kind])


def check_certificate(instance: Instance, path: Path) -> verifier.Verdict:
    """Raises InputError for a file that cannot be read, and RejectedError for a false claim."""
    try:
        with path.open("rb") as file:
            zipped = file.peek(2).startswith(_GZIP_MARK)
            certificate = _read(gzip.GzipFile(fileobj=file) if zipped else file)
            known = certificate.get("fingerprint") if isinstance(certificate, dict) else None
            if known not in (None, instance.fingerprint):
                raise verifier.RejectedError(
                    "it was written for another instance, or another clearance, reading or "
                    "set of rules"
                )
            numbers = instance.widths.tolist(), instance.flows.tolist()
            with _helpers(path) as spread:
                return verifier.check(*numbers, certificate, instance.rules.canonical(), spread)
    except verifier.RejectedError:
        raise
    except verifier.MalformedError as error:
        raise InputError(f"{path}: {error}") from None
    except (OSError, EOFError, zlib.error, ValueError, RecursionError) as error:
        cause = getattr(error, "strerror", None) or f"it is cut off or no certificate ({error})"
        raise InputError(f"{path}: {cause}") from None


@contextmanager
def _helpers(path: Path) -> Iterator[verifier.Spread]:
    """Processes for a large tree's leaves. They start with its first."""
    if (cores := usable_cores()) == 1 or path.stat().st_size < _BYTES_FOR_HELPERS:
        yield starmap
        return
    from loky import ProcessPoolExecutor  # Unlike multiprocessing, it reruns no user's script.

    def spread(function: Callable[..., Any], calls: Iterable[Any]) -> Iterator[Any]:
        waiting: deque[Any] = deque()
        for arguments in calls:
            waiting.append(pool.submit(function, *arguments))
            if len(waiting) > 2 * cores:
                yield waiting.popleft().result()
        yield from (future.result() for future in waiting)

    pool = ProcessPoolExecutor(min(cores, _MOST_HELPERS))
    try:
        yield spread
    finally:
        pool.shutdown(kill_workers=True)


def _encoded(certificate: dict[str, Any]) -> Iterator[bytes]:
    """A tree can outgrow the memory, so each node gets a line that is written and read alone."""

    def compact(content: Any) -> bytes:
        return json.dumps(content, separators=(",", ":")).encode()

    if certificate["proof"]["kind"] != "tree":
        yield compact(certificate)
        return
    yield compact(certificate | {"proof": {"kind": "tree", "nodes": []}}).removesuffix(_TREE_END)
    for number, node in enumerate(certificate["proof"]["nodes"]):
        yield (b",\n" if number else b"\n") + compact(node)
    yield b"\n" + _TREE_END + b"\n"


def _zipped(pieces: Iterator[bytes]) -> Iterator[bytes]:
    packer = zlib.compressobj(1, wbits=31)  # gzip
    yield from map(packer.compress, pieces)
    yield packer.flush()


def _read(file: BufferedIOBase) -> Any:
    first = file.readline()
    if not first.rstrip().endswith(_TREE_START):
        return json.loads(first + file.read())
    certificate = json.loads(first + _TREE_END)
    certificate["proof"]["nodes"] = _read_nodes(file)
    return certificate


def _read_nodes(file: BufferedIOBase) -> Iterator[Any]:
    lines = filter(None, (line.strip() for line in file))
    for line in lines:
        if line == _TREE_END and next(lines, None) is None:
            return
        try:
            node = json.loads(line.removesuffix(b","))
        except ValueError:
            break
        yield node
    raise EOFError("its list of nodes breaks off")
