"""Running a study, and showing what it found."""

import math
from base64 import b64encode
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from html import escape
from pathlib import Path
from typing import Any

from ...common.errors import InputError, unknown
from ...common.figures import number
from ...common.files import write_atomically
from ...common.limits import Limits
from ...common.result import Result, relative_gap
from ...instances.generators import generate
from ..api import Options, Source, check_options_apply, gather, make_limits, plan
from ..reports.kinds import picture_format
from ..reports.slides import Bar, Line, Panel, Slide
from ..reports.table import Table, as_text
from ..reports.tables import short_cost
from ..running.runner import Job, Runner, catching_interrupts, run
from . import findings, growth
from .measures import AXES, Group, Measure, best_cost, ending, is_finished, score, shown_bound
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
    def finding(self) -> str:
        """The figure's title."""
        if not self.groups:
            return "Nothing ran"
        if self.study.figure == "growth":
            return growth.headline(self.groups)
        return ". ".join(filter(None, map(self._headline, self.study.contests)))

    @property
    def conclusions(self) -> list[str]:
        if self.study.figure == "growth":
            return growth.conclusions(self.groups)
        return [
            f"{title}: {findings.conclusion(self._measure, own)}" for title, own in self._contests()
        ]

    def table(self) -> Table:
        work = "nodes" if all("nodes" in r.counters for r in self.results) else "evaluations"
        rows = [_cells(label, group, work) for group in self.groups for label in group]
        header = [
            "instance",
            "variant",
            "solver",
            "raw bound",
            "cost",
            "gap",
            work,
            "seconds",
            "stop",
        ]
        header += ["n", "MB"] * (self.study.figure == "growth")
        header += ["above the best"] * (self._measure == "cost")
        return Table(header, [[row[title] for title in header] for row in rows], (0, 1, 2, 8))

    def slide(self) -> Slide:
        """What the figure shows, as data."""
        if self.study.figure == "growth":
            panels = growth.panels(self.groups)
        else:
            panels = [self._panel(*contest) for contest in self._contests()]
        cut = any(not own.is_finished for panel in panels for own in panel.bars or panel.lines)
        mark = "Hatched bars" if self.study.figure == "bars" else "Hollow ends"
        footnote = f"{mark} are unfinished runs. " * cut + self.study.leaves_out
        return Slide(self.finding, self.study.question, panels, footnote)

    def plot(self, path: str | Path, *, force: bool = False) -> None:
        """As PNG, SVG or PDF, by the name's ending."""
        write_atomically(Path(path), self._drawn(picture_format(Path(path), force=force)))

    def __repr__(self) -> str:
        closing = [f"{self.finding}.", *self.conclusions, self.study.leaves_out]
        return "\n".join([self.about, "", as_text(self.table()), *closing])

    def _repr_html_(self) -> str:
        from ..reports.page import as_html_table

        source = b64encode(self._drawn("png")).decode()
        picture = f'<img alt="{escape(self.finding)}" src="data:image/png;base64,{source}">'
        return picture + as_html_table(self.table()._replace(notes=self.conclusions))

    @property
    def _measure(self) -> Measure:
        """Where the study leaves it open: the time, unless the bounds tell the variants apart."""
        if self.study.measure is not None:
            return self.study.measure
        bounds = [
            [r.lower_bound for r in group.values() if is_finished(r)] for group in self.groups
        ]
        return (
            "seconds" if all(own and min(own) >= max(own) * (1 - 1e-6) for own in bounds) else "gap"
        )

    def _headline(self, start: str) -> str:
        """Of the variants whose labels have this start."""
        contests = [
            {label.removeprefix(start).lstrip(", "): result for label, result in rivals.items()}
            for group in self.groups
            if (rivals := _rivals(group, start))
        ]
        if not contests:
            return ""
        text = findings.headline(self._measure, contests, is_brief=bool(start))
        return f"For {start}, {text[0].lower()}{text[1:]}" if start else text

    def _drawn(self, kind: str) -> bytes:
        from ..reports.plots.studies import draw_slide

        if not self.groups:
            raise InputError("the study was stopped before any run, so there is nothing to draw")
        return draw_slide(self.slide(), kind)

    def _contests(self) -> Iterator[tuple[str, Group]]:
        for group in self.groups:
            for start in self.study.contests:
                if rivals := _rivals(group, start):
                    yield f"{next(iter(group.values())).instance} {start}".strip(), rivals

    def _panel(self, title: str, group: Group) -> Panel:
        measure, title = self._measure, f"{title}, n = {next(iter(group.values())).n}"
        if self.study.figure == "curves":
            lines = tuple(_curve(label, group, measure) for label in group)
            return Panel(title, AXES[measure], lines=lines, y_label=AXES["gap"])
        best, bars = findings.winners(measure, group), []
        for label, result in group.items():
            value, text, finished = score(measure, result, group)
            if not finished:
                text = ending(result) if value is None else f"{text}, {ending(result)}"
            bars.append(Bar(label, value or 0, text, finished, label in best))
        return Panel(title, AXES[measure], tuple(bars))


def _rivals(group: Group, start: str) -> Group:
    return {label: result for label, result in group.items() if label.startswith(start)}


def _cells(label: str, group: Group, work: Any) -> dict[str, str]:
    result = group[label]
    return {
        "instance": result.instance,
        "variant": label,
        "solver": result.solver or "-",
        "raw bound": number(shown_bound(result)),
        "cost": short_cost(result.upper_bound),
        "gap": score("gap", result, group).text,
        work: score(work, result, group).text,
        "seconds": f"{result.seconds:.2f}",
        "stop": result.status,
        "n": str(result.n),
        "MB": f"{growth.MEMORY.of(result):.1f}",
        "above the best": score("cost", result, group).text,
    }


def _curve(label: str, group: Group, work: Measure) -> Line:
    """It ends at the table's work and gap."""
    result = group[label]
    gap, end = score("gap", result, group), score(work, result, group)
    if gap.value is None or math.isinf(gap.value) or not end.value:
        return Line(label, [], ending(result), False)
    gaps = {
        p[work]: relative_gap(p["raw_bound"], best_cost(group))
        for p in result.history
        if p.get(work)
    }
    points = [
        (x, max(100 * y, gap.value)) for x, y in gaps.items() if y is not None and x < end.value
    ]
    text = f"{end.text}, {'proved' if result.status == 'optimal' else f'gap {gap.text}'}"
    return Line(label, [*points, (end.value, gap.value)], text, gap.is_finished)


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
    usual = (generate(own) if isinstance(own, int) else own for own in chosen.instances)
    planned = [
        {
            label: job
            for label, (method, own) in chosen.variants.items()
            for job in plan(
                [instance], [method], {method: {**options.get(method, {}), **own}}, limits
            )
        }
        for instance in gather(usual if instances is None else instances)
    ]
    with catching_interrupts(limits.interrupt):
        if chosen.figure == "growth":
            groups = _run_growing(planned, runner, limits)
        else:
            groups = [
                {label: runner(job) for label, job in jobs.items() if not limits.interrupt.is_set()}
                for jobs in planned
            ]
    groups = [{label: replace(r, proof=None) for label, r in group.items()} for group in groups]
    return Ablation(chosen, [group for group in groups if group])


def _run_growing(planned: list[dict[str, Job]], runner: Runner, limits: Limits) -> list[Group]:
    """Each variant goes from size to size, until it runs out of time or memory."""
    from ..running.memory import weighing

    planned = sorted(planned, key=lambda jobs: next(iter(jobs.values())).instance.n)
    groups: list[Group] = [{} for _ in planned]
    for label in planned[0] if planned else ():
        with weighing(runner) as weighed:
            for jobs, group in zip(planned, groups, strict=True):
                if limits.interrupt.is_set():
                    break
                group[label] = weighed(jobs[label])
                if group[label].status in ("time_limit", "skipped", "failed"):
                    break
    return groups
