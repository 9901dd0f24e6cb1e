"""Running a study, and saying what it showed."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...common.errors import InputError, unknown
from ...common.result import Result, percent, relative_gap
from ..api import Options, Source, check_options_apply, gather, make_limits, plan
from ..reports.kinds import picture_format
from ..reports.tables import Table, bound_text, gap_text, number
from ..running.runner import Runner, catching_interrupts, run
from .variants import STUDIES, Study, varying


@dataclass(frozen=True)
class Ablation:
    """`groups` holds, for each instance, the results by their variant's label."""

    study: Study
    groups: list[dict[str, Result]]

    @property
    def about(self) -> str:
        return self.study.about

    @property
    def results(self) -> list[Result]:
        return [result for group in self.groups for result in group.values()]

    @property
    def conclusions(self) -> list[str]:
        conclude = _about_layouts if self.study.measure == "layout" else _about_bounds
        return [
            f"{next(iter(group.values())).instance} {start}".strip() + f": {conclude(rivals)}"
            for group in self.groups
            for start in self.study.contests
            if (rivals := {label: r for label, r in group.items() if label.startswith(start)})
        ]

    def table(self) -> Table:
        work = "nodes" if all("nodes" in r.counters for r in self.results) else "evaluations"
        header = ["instance", "variant", "solver", "raw bound", "cost", "gap", work, "seconds"]
        return Table([*header, "stop"], list(self._rows(work)), (0, 1, 2, 8))

    def plot(self, path: str | Path, *, force: bool = False) -> None:
        picture_format(Path(path), force=force)
        from ..reports.plots.studies import plot_study

        plot_study(self.groups, self.study.measure, Path(path))

    def _rows(self, work: str) -> Iterator[list[str]]:
        for group in self.groups:
            for label, result in group.items():
                yield [
                    result.instance,
                    label,
                    result.solver or "-",
                    bound_text(result.raw_bound),
                    number(result.upper_bound),
                    gap_text(result, result.raw_bound),
                    str(result.counters.get(work, "")),
                    f"{result.seconds:.2f}",
                    result.status,
                ]


def ablate(
    study: str | None = None,
    instances: Source | Iterable[Source] | None = None,
    *,
    vary: str | None = None,
    options: Options | None = None,
    runner: Runner = run,
    **settings: Any,
) -> Ablation:
    """Run a named study, or one of any option with `vary="method.option=a,b,c"`."""
    if (study is None) == (vary is None):
        raise InputError(f"give either a study ({', '.join(STUDIES)}) or an option to vary")
    if vary is None and study not in STUDIES:
        raise unknown("study", str(study), STUDIES)
    chosen = STUDIES[str(study)] if vary is None else varying(vary)
    options = options or {}
    methods = (method for method, _ in chosen.variants.values())
    check_options_apply(options, methods, "this study does not run")
    if settings.get("time_limit") is None:
        settings["time_limit"] = chosen.seconds
    limits = make_limits(
        **settings | {"converge": chosen.converge or bool(settings.get("converge"))}
    )
    planned = [
        {
            label: plan([instance], [method], {method: {**options.get(method, {}), **own}}, limits)[
                0
            ]
            for label, (method, own) in chosen.variants.items()
        }
        for instance in gather(chosen.instances if instances is None else instances)
    ]
    with catching_interrupts(limits.interrupt):
        groups = [
            {label: runner(job) for label, job in jobs.items() if not limits.interrupt.is_set()}
            for jobs in planned
        ]
    return Ablation(chosen, [group for group in groups if group])


def _about_bounds(group: dict[str, Result]) -> str:
    ran = {k: r for k, r in group.items() if r.status not in ("skipped", "failed")}
    if not ran:
        return "no variant ran to its end."
    top = max(result.lower_bound for result in ran.values())
    tied = {k: r.seconds for k, r in ran.items() if r.lower_bound >= top * (1 - 1e-6)}
    first, last = min(tied, key=tied.__getitem__), max(tied, key=tied.__getitem__)
    what = "prove the optimum" if ran[first].status == "optimal" else "reach the best bound"
    text = f"{len(tied)} of {len(group)} {what}, {bound_text(top)}; "
    text += f"the fastest is '{first}' at {tied[first]:.2f} s"
    if last != first:
        text += f", the slowest '{last}' at {tied[last]:.2f} s"
    if len(tied) < len(ran):
        weakest = min(ran, key=lambda label: ran[label].raw_bound)
        text += f". The weakest bound is {bound_text(ran[weakest].raw_bound)}, from '{weakest}'"
    return text + "."


def _about_layouts(group: dict[str, Result]) -> str:
    costs = {label: result.upper_bound for label, result in group.items()}
    best, worst = min(costs.values()), max(costs, key=costs.__getitem__)
    if costs[worst] == best:
        return f"every variant finds a layout of cost {number(best)}."
    winners = ", ".join(f"'{label}'" for label, cost in costs.items() if cost == best)
    excess = percent(relative_gap(best, costs[worst]))
    return f"the best layout, {number(best)}, comes from {winners}; '{worst}' is {excess} above it."
