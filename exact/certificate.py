"""Certificate files. `verifier` alone decides what one proves."""

import gzip
import json
import zlib
from collections.abc import Iterator
from contextlib import suppress
from io import BufferedIOBase
from pathlib import Path
from typing import Any, NamedTuple

from ..common.errors import InputError
from ..common.files import write_atomically
from ..common.instance import Instance
from ..common.outputs import Kind
from ..common.result import Proof, Result
from . import verifier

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

    def to_json(self) -> dict[str, Any]:
        return {"kind": self.kind}


def write_certificate(instance: Instance, result: Result, path: Path) -> float:
    """Return the bound that it claims. That is the result's, if the result has a proof of it."""
    if instance.n < 3:
        proof = Proof(result.lower_bound, Recompute("subsets"))
    else:
        proof = result.proof or Proof(instance.neighbour_cost, Recompute("neighbours"))
    content = proof.evidence.to_json()
    certificate = {
        "kind": "srflp-certificate",
        "format": verifier.RULES_FORMAT if instance.rules else verifier.FORMATS[content["kind"]],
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
            return verifier.check(*numbers, certificate, instance.rules.canonical())
    except verifier.RejectedError:
        raise
    except verifier.MalformedError as error:
        raise InputError(f"{path}: {error}") from None
    except (OSError, EOFError, zlib.error, ValueError, RecursionError) as error:
        cause = getattr(error, "strerror", None) or f"it is cut off or no certificate ({error})"
        raise InputError(f"{path}: {cause}") from None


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
