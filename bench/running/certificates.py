"""The folder of `compare --certificates`: a file for each run that can have one."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from ...common.delivery import Delivery
from ...common.errors import InputError
from ...common.figures import bound_text
from ...common.outputs import check_output
from ...common.result import Result
from ...exact.certificate import CERTIFICATE, stated_claim, write_certificate
from .runner import Job

_ROUNDING = 1e-12
_SIZES_TRIED = 5000


def why_none(job: Job) -> str | None:
    """Why the job's method cannot write a certificate, or None if it can."""
    if job.method.certifies(job.instance.n):
        return None
    if job.method.own_families():
        return f"{job.name} writes no certificate with cuts of your own"
    sizes = [n for n in range(1, min(job.instance.n, _SIZES_TRIED)) if job.method.certifies(n)]
    return f"{job.name} writes " + (
        f"certificates only up to n = {sizes[-1]}" if sizes else "no certificates"
    )


def certify(job: Job, result: Result, path: Path, warn: Callable[[str], None]) -> None:
    claimed = write_certificate(job.instance, result, path)
    if result.lower_bound - claimed > _ROUNDING * abs(result.lower_bound):
        warn(f"{path}: the certificate proves only a bound of {bound_text(claimed)}")


class Certificates:
    """Named INSTANCE-METHOD.json, with the seed where runs are repeated."""

    def __init__(
        self, folder: Path, jobs: Sequence[Job], force: bool, warn: Callable[[str], None]
    ) -> None:
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder}: is a file, and --certificates takes a folder")
        folder.mkdir(parents=True, exist_ok=True)
        self._jobs, self._warn = jobs, warn
        self._paths = {
            place: folder / f"{name}.json"
            for place, name in enumerate(_names(jobs))
            if why_none(jobs[place]) is None
        }
        for cause in dict.fromkeys(filter(None, map(why_none, jobs))):
            warn(cause)
        reads = {source for job in jobs for source in job.instance.sources}
        for path in self._paths.values():
            check_output(path, CERTIFICATE, reads, force)

    def wants(self, place: int) -> bool:
        return place in self._paths

    def lacks(self, place: int, stored: Result) -> bool:
        """A stored run holds no multipliers, so without its certificate it has to be repeated."""
        if not (self.wants(place) and stored.order):
            return False
        claim = stated_claim(self._paths[place])
        return claim != (stored.fingerprint, stored.upper_bound, stored.lower_bound)

    def put(self, place: int, result: Result, delivery: Delivery) -> None:
        if self.wants(place) and result.order and result.status not in ("skipped", "failed"):
            writer = partial(certify, self._jobs[place], result, warn=self._warn)
            delivery.write(self._paths[place], writer)


def _names(jobs: Sequence[Job]) -> list[str]:
    """Different from each other on any file system."""
    is_repeated, names, taken = len({job.limits.seed for job in jobs}) > 1, [], Counter[str]()
    for job in jobs:
        parts = [job.instance.name[:100], job.name, *[f"seed{job.limits.seed}"] * is_repeated]
        name = re.sub(r"[^\w.+-]+", "_", "-".join(parts)).lstrip(".")
        taken[name.casefold()] += 1
        count = taken[name.casefold()]
        names.append(name if count == 1 else f"{name}~{count}")
    return names
