"""Asking runs for their points, and writing them as a file or a picture."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path

from ...common.delivery import Delivery
from ...common.errors import InputError
from ...common.files import write_atomically
from ...common.relaxation.solution import check_solution_file
from ...common.result import Result
from ..running.runner import Job
from .kinds import picture_format

MOST_PANELS = 8


class Points:
    def __init__(
        self, solution: bool | str | Path, heat_map: Path | None, warn: Callable[[str], None]
    ) -> None:
        self._file = Path(solution) if isinstance(solution, str | Path) else None
        self._heat_map, self._warn, self._wanted = heat_map, warn, bool(solution or heat_map)
        self.files = {"solution": self._file, "heat map": heat_map}

    def ask(self, jobs: list[Job], force: bool) -> list[Job]:
        """The jobs, once it is clear that what they give can be written."""
        if not self._wanted:
            return jobs
        if not (having := [job for job in jobs if job.method.has_points]):
            raise InputError(
                f"{jobs[0].name} solves no single LP or SDP, so it has no solution; "
                "choose a method such as btw, sdp1 or penalty"
            )
        reads = [source for job in jobs for source in job.instance.sources]
        if self._file is not None:
            check_solution_file(self._file, reads, force)
        if self._heat_map is not None:
            picture_format(self._heat_map, reads, force)
            _check_panels([job.instance.fingerprint for job in having])
        self._asked = {job.name for job in having}
        return [job._replace(with_solution=job.method.has_points) for job in jobs]

    def write(self, results: Sequence[Result], delivery: Delivery) -> None:
        for result in results if self._wanted else ():
            if result.solution is not None and self._file is not None:
                delivery.write(self._file, partial(result.solution.save, force=True))
            elif result.solution is None and result.method in self._asked:
                self._warn(f"{result.instance}, {result.method}: no solution: {result.message}")
        if self._heat_map is not None and (drawn := _drawable(results)):
            delivery.write(self._heat_map, partial(plot_solutions, drawn[:MOST_PANELS], force=True))


def plot_solutions(
    results: Result | Iterable[Result], path: str | Path, *, force: bool = False
) -> None:
    """Draw each solution's distances beside the best layout's, as SVG, PNG or PDF."""
    format = picture_format(Path(path), force=force)
    given = [results] if isinstance(results, Result) else list(results)
    if not (drawn := _drawable(given)):
        raise InputError("no result has a solution and a layout; run with solution=True")
    _check_panels([result.fingerprint for result in drawn])
    from .plots.point import draw_points

    same = [result for result in given if result.fingerprint == drawn[0].fingerprint]
    best = min(same, key=lambda result: (result.upper_bound, result.status != "optimal"))
    write_atomically(Path(path), draw_points(drawn, best, format))


def _drawable(results: Iterable[Result]) -> list[Result]:
    return [result for result in results if result.solution and result.order]


def _check_panels(fingerprints: list[str]) -> None:
    if len(set(fingerprints)) > 1:
        raise InputError("a heat map shows one instance; name that one alone")
    if len(fingerprints) > MOST_PANELS:
        raise InputError(f"a heat map shows at most {MOST_PANELS} runs, not {len(fingerprints)}")
