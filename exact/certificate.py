"""Certificate files. `verifier` alone decides what one proves."""

import json
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from ..bounds.star import FEWEST_PACKED
from ..common.files import write_atomically
from ..common.outputs import Kind
from ..common.problem import Problem
from ..common.result import Evidence, Proof, Recompute, Result
from . import verifier
from .verification import check_certificate as check_certificate
from .verification import objective_of
from .verifier.text import GZIP_MARK, TREE_END

_HEAD_BYTES = 1 << 20


def _starts_a_certificate(head: bytes) -> bool:
    with suppress(zlib.error):
        if head.startswith(GZIP_MARK):
            head = zlib.decompressobj(wbits=31).decompress(head, 1000)
    return head.lstrip().startswith(b"{") and b'"srflp-certificate"' in head[:1000]


CERTIFICATE = Kind("certificate", _starts_a_certificate)


class Planned(NamedTuple):
    """Evidence under limits from today's layout, and where the plan has the free stretches."""

    evidence: Evidence
    slots: list[int]

    def to_json(self, spare: float = 0.0) -> dict[str, Any]:
        return self.evidence.to_json(spare)


def proof_of(instance: Problem, result: Result | None) -> Proof:
    least = instance.constant + instance.offset
    if instance.n < 3:  # Its neighbours are all its pairs.
        return Proof(least, Recompute("subsets"))
    return (result and result.proof) or Proof(least, Recompute("neighbours"))


def write_certificate(instance: Problem, result: Result, path: Path) -> float:
    """Return the bound that it claims. That is the result's, if the result has a proof of it."""
    proof = proof_of(instance, result)
    content = proof.evidence.to_json(proof.spare)
    limits: dict[str, Any] = {} if instance.max_moves is None else {"max_moves": instance.max_moves}
    if isinstance(proof.evidence, Planned):
        limits["stretches"] = proof.evidence.slots
    certificate = {
        "kind": "srflp-certificate",
        "format": _format(instance, content),
        "fingerprint": instance.fingerprint,
        **objective_of(instance),
        **({"rules": instance.stated_rules.canonical()} if instance.stated_rules else {}),
        **limits,
        "order": list(result.order),
        "cost": result.upper_bound,
        "lower_bound": proof.bound,
        "proof": content,
    }
    pieces = _encoded(certificate)
    write_atomically(path, _zipped(pieces) if path.suffix == ".gz" else pieces)
    return proof.bound


def stated_claim(path: Path) -> tuple[str, float, float] | None:
    """The fingerprint, cost and bound at the start of a file that we wrote. Nothing is checked."""
    with suppress(OSError, ValueError, LookupError), path.open("rb") as file:
        head = json.loads(file.read(_HEAD_BYTES).partition(b',"proof":')[0] + b"}")
        return head["fingerprint"], head["cost"], head["lower_bound"]
    return None


def _format(instance: Problem, proof: dict[str, Any]) -> int:
    """The lowest that can hold the proof."""
    if objective_of(instance) or instance.depends_on_today:
        return verifier.MIDDLES_FORMAT
    if proof["kind"] in ("stars", "tree") and instance.n >= FEWEST_PACKED:
        return verifier.PACKED_FORMAT
    kinds = [proof["kind"], *(part["proof"]["kind"] for part in proof.get("parts", []))]
    return max(
        verifier.RULES_FORMAT * bool(instance.rules), *map(verifier.FORMATS.__getitem__, kinds)
    )


def _encoded(certificate: dict[str, Any]) -> Iterator[bytes]:
    """A tree can outgrow the memory, so each node gets a line that is written and read alone."""

    def compact(content: Any) -> bytes:
        return json.dumps(content, separators=(",", ":")).encode()

    if (proof := certificate["proof"])["kind"] == "spreading":  # Without two copies of its text.
        yield compact(certificate | {"proof": proof | {"senders": []}}).removesuffix(b"]}}")
        for number, sender in enumerate(proof["senders"]):
            yield b"," * (number > 0) + compact(sender)
        yield b"]}}"
        return
    if proof["kind"] != "tree":
        yield compact(certificate)
        return
    yield compact(certificate | {"proof": {"kind": "tree", "nodes": []}}).removesuffix(TREE_END)
    for number, node in enumerate(certificate["proof"]["nodes"]):
        yield (b",\n" if number else b"\n") + compact(node)
    yield b"\n" + TREE_END + b"\n"


def _zipped(pieces: Iterator[bytes]) -> Iterator[bytes]:
    packer = zlib.compressobj(1, wbits=31)  # gzip
    yield from map(packer.compress, pieces)
    yield packer.flush()
