"""Certificate files. `verifier` alone decides what one proves."""

import gzip
import json
import zlib
from pathlib import Path
from typing import Any, NamedTuple

from common.errors import InputError
from common.files import write_atomically
from common.instance import Instance
from common.result import Proof, Result
from exact import verifier

_GZIP_MARK = b"\x1f\x8b"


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
    certificate = {
        "kind": "srflp-certificate",
        "format": verifier.FORMAT,
        "fingerprint": instance.fingerprint,
        "order": list(result.order),
        "cost": result.upper_bound,
        "lower_bound": proof.bound,
        "proof": proof.evidence.to_json(),
    }
    data = json.dumps(certificate, separators=(",", ":")).encode()
    write_atomically(path, gzip.compress(data, 1, mtime=0) if path.suffix == ".gz" else data)
    return proof.bound


def check_certificate(instance: Instance, path: Path) -> verifier.Verdict:
    """Raises InputError for a file that cannot be read, and RejectedError for a false claim."""
    try:
        data = path.read_bytes()
        certificate = json.loads(gzip.decompress(data) if data.startswith(_GZIP_MARK) else data)
    except (OSError, EOFError, zlib.error, ValueError, RecursionError) as error:
        cause = getattr(error, "strerror", None) or f"it is cut off or no certificate ({error})"
        raise InputError(f"{path}: {cause}") from None
    known = certificate.get("fingerprint") if isinstance(certificate, dict) else None
    if known not in (None, instance.fingerprint):
        raise verifier.RejectedError(
            "it was written for another instance, or another clearance or reading of this one"
        )
    try:
        return verifier.check(instance.widths.tolist(), instance.flows.tolist(), certificate)
    except verifier.MalformedError as error:
        raise InputError(f"{path}: {error}") from None
