"""Running a study, and showing what it found."""

import math
from base64 import b64encode
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from html import escape
from numbers import Integral
from pathlib import Path
from typing import Any

from ...common.accuracy import ACCURACY
from ...common.errors import InputError, unknown
from ...common.figures import number
from ...common.files import write_atomically
from ...common.limits import Limits
from ...common.result import Result, relative_gap
from ...instances.collection.generators import generate
from ..api import Options, Source, check_options_apply, gather, make_limits, plan
from ..reports.kinds import picture_format
from ..reports.slides import Bar, Line, Panel, Slide
from ..reports.table import Table, as_text
from ..reports.tables import own_cuts_notes, short_cost
from ..reports.values import shortfall
from ..running.runner import Job, Runner, catching_interrupts, run
from . import findings, growth, spread, steps
from .measures import AXES, Measure, ending, is_finished, score, shown_bound
from .seeds import repeated
from .spread import Runs
from .variants import STUDIES, Study, varying

_WIDEST_LINEAR = 50  # The ratio of two gaps that one linear axis can show.


@dataclass(frozen=True)
class Ablation:
    """`groups` holds, for each instance, the results by their variant's label.

    Those are the first seed's. `repeats` holds the later seeds', on renumbered facilities.
    """

    study: Study
    groups: list[dict[str, Result]]
    repeats: list[dict[str, list[Result]]] = field(default_factory=list)

    @property
    def about(self) -> str:
        return self.study.about

    @property
    def results(self) -> list[Result]:
        return [result for group in self.groups for result in group.values()]

    @property
    def runs(self) -> list[Runs]:
        """As `groups`, with a list of every seed's result."""
        repeats = self.repeats or [{} for _ in self.groups]
        return [
            {label: [result, *later.get(label, ())] for label, result in group.items()}
            for group, later in zip(self.groups, repeats, strict=True)
        ]

    @property
    def finding(self) -> str:
        """The figure's title."""
        if not self.groups:
            return "Nothing ran"
        if self._failures:
            return "No comparison, as a run failed"
        if self.study.figure == "growth":
            return growth.headline(self.runs)
        if self.study.figure == "steps" and (
            text := steps.headline(list(self.groups[0]), spread.overall("seconds", self.runs))
        ):
            return text
        return ". ".join(filter(None, map(self._headline, self.study.contests)))

    @property
    def conclusions(self) -> list[str]:
        if self._failures:
            return self._failures
        if self.study.figure == "growth":
            return growth.conclusions(self.runs)
        return [f"{title}: {self._conclusion(runs)}" for title, runs in self._contests()]

    @property
    def footnote(self) -> str:
        """The rule that names a winner, and what the study leaves out."""
        seeds = max((len(own) for runs in self.runs for own in runs.values()), default=0)
        rule = spread.rule(self._measure, seeds) if seeds and self._measure != "gap" else ""
        return " ".join(filter(None, [rule, self.study.leaves_out, *own_cuts_notes(self.results)]))

    @property
    def _failures(self) -> list[str]:
        failed = ((label, r) for own in self.groups for label, r in own.items())
        return [
            f"{r.instance}, {label}: {r.message}" for label, r in failed if r.status == "failed"
        ]

    def table(self) -> Table:
        """A row is the median run. It has the range of all seeds beside the study's measure."""
        measure = self._measure
        work: Measure = (
            "nodes" if all("nodes" in r.counters for r in self.results) else "evaluations"
        )
        figures = ["raw bound", "best cost", "gap", work, "seconds"]
        if measure == "cost":
            figures = ["cost", "best cost", "above the best", "range", "seconds"]
        elif measure != "gap":
            figures = list(dict.fromkeys([*figures, measure]))
            figures.insert(figures.index(measure) + 1, "range")
        header = ["instance", "variant", "solver", *figures, "stop"]
        words = (0, 1, 2, len(header) - 1)
        header += ["n", "MB"] * (self.study.figure == "growth")
        rows = [_cells(label, runs, measure) for runs in self.runs for label in runs]
        return Table(header, [[row[title] for title in header] for row in rows], words)

    def slide(self) -> Slide:
        """What the figure shows, as data."""
        if self.study.figure == "growth":
            panels = growth.panels(self.runs)
        else:
            panels = [self._panel(*contest) for contest in self._contests()]
        cut = any(not own.is_finished for panel in panels for own in panel.bars or panel.lines)
        mark = "Hatched bars" if panels and panels[0].bars else "Hollow ends"
        has_range = any(len(own) > 1 for runs in self.runs for own in runs.values())
        key = "Whiskers span the seeds. " * has_range + f"{mark} are unfinished runs. " * cut
        sizes = [bar.value for own in panels for bar in own.bars if 0 < bar.value < math.inf] or [1]
        is_wide = self._measure == "gap" and max(sizes) > _WIDEST_LINEAR * min(sizes)
        return Slide(self.finding, self.study.question, panels, key + self.footnote, is_wide)

    def plot(self, path: str | Path, *, force: bool = False) -> None:
        """As PNG, SVG or PDF, by the name's ending."""
        write_atomically(Path(path), self._drawn(picture_format(Path(path), force=force)))

    def __repr__(self) -> str:
        closing = [f"{self.finding}.", *self.conclusions, self.footnote]
        return "\n".join([self.about, "", as_text(self.table()), *closing])

    def _repr_html_(self) -> str:
        from ..reports.page import as_html_table

        source = b64encode(self._drawn("png")).decode()
        picture = f'<img alt="{escape(self.finding)}" src="data:image/png;base64,{source}">'
        notes = [*self.conclusions, self.footnote]
        return picture + as_html_table(self.table()._replace(notes=notes))

    @property
    def _measure(self) -> Measure:
        """Where the study leaves it open: the time, unless the bounds tell the variants apart."""
        if self.study.measure is not None:
            return self.study.measure
        # Relaxations of different values often round up to the same bound.
        bound, slack = ("raw_bound", ACCURACY) if self.study.converge else ("lower_bound", 1e-6)
        bounds = [
            [getattr(r, bound) - r.offset for r in own.values() if is_finished(r)]
            for own in self.groups
        ]
        alike = all(own and min(own) >= max(own) * (1 - slack) for own in bounds)
        return "seconds" if alike else "gap"

    def _headline(self, start: str) -> str:
        """Of the variants whose labels have this start."""
        contests = [
            {label.removeprefix(start).lstrip(", "): own for label, own in rivals.items()}
            for runs in self.runs
            if (rivals := _rivals(runs, start))
        ]
        if not contests:
            return ""
        text = findings.headline(self._measure, contests)
        return f"For {start}, {text[0].lower()}{text[1:]}" if start else text

    def _conclusion(self, runs: Runs) -> str:
        if self.study.figure == "steps":
            text = steps.conclusion(list(runs), spread.spreads_of("seconds", runs))
        else:
            text = findings.conclusion(self._measure, runs)
        return text + findings.unfinished(self._measure, runs)

    def _drawn(self, kind: str) -> bytes:
        from ..reports.plots.studies import draw_slide

        if not self.groups:
            raise InputError("the study was stopped before any run, so there is nothing to draw")
        return draw_slide(self.slide(), kind)

    def _contests(self) -> Iterator[tuple[str, Runs]]:
        for runs in self.runs:
            for start in self.study.contests:
                if rivals := _rivals(runs, start):
                    yield f"{_any(runs).instance} {start}".strip(), rivals

    def _panel(self, title: str, runs: Runs) -> Panel:
        measure, title = self._measure, f"{title}, n = {_any(runs).n}"
        if self.study.figure == "curves":
            lines = tuple(_curve(label, runs, measure) for label in runs)
            return Panel(title, AXES[measure], lines=lines, y_label=AXES["gap"])
        group, spreads = spread.typical(measure, runs), spread.spreads_of(measure, runs)
        changes = steps.changes(list(runs), spreads) if self.study.figure == "steps" else {}
        if self.study.figure == "steps":
            marked = [label for label, factor in changes.items() if factor > 1]
        elif measure == "gap":
            marked = findings.strongest(group)
        else:
            marked = [label for label in runs if label == spread.winner(measure, spreads)]
        bars = []
        for label, result in group.items():
            value, text, finished = score(measure, result, spread.best_of(runs))
            if not finished:
                text = ending(result) if value is None else f"{text}, {ending(result)}"
            if label in changes:
                text += f", {steps.change_text(changes[label])}"
            own = spreads.get(label)
            span = (own.low, own.high) if own and len(own.values) > 1 else None
            shown = f"{label}: {gloss}" if (gloss := self.study.glosses.get(label)) else label
            bars.append(Bar(shown, value or 0, text, finished, label in marked, span))
        return Panel(title, AXES[measure], tuple(bars))


def _any(runs: Runs) -> Result:
    return next(iter(runs.values()))[0]


def _rivals(runs: Runs, start: str) -> Runs:
    return {label: own for label, own in runs.items() if label.startswith(start)}


def _cells(label: str, runs: Runs, measure: Measure) -> dict[str, str]:
    result, best = spread.typical(measure, runs)[label], spread.best_of(runs)
    return {
        "instance": result.instance,
        "variant": label,
        "solver": result.solver or "-",
        "raw bound": number(shown_bound(result)),
        "cost": short_cost(result.upper_bound),
        "best cost": short_cost(best),
        "above the best": score("cost", result, best).text,
        "gap": score("gap", result, best).text,
        "nodes": score("nodes", result, best).text,
        "evaluations": score("evaluations", result, best).text,
        "seconds": f"{result.seconds:.2f}",
        "range": spread.range_text(measure, runs[label], best),
        "stop": result.status,
        "n": str(result.n),
        "MB": f"{growth.MEMORY.median(runs[label]):.1f}",
    }


def _curve(label: str, runs: Runs, work: Measure) -> Line:
    """The median run's. It ends at the table's work and gap."""
    result, best = spread.typical(work, runs)[label], spread.best_of(runs)
    gap, end = score("gap", result, best), score(work, result, best)
    if gap.value is None or math.isinf(gap.value) or not end.value:
        return Line(label, [], ending(result), False)
    gaps = {p[work]: relative_gap(p["raw_bound"], best) for p in result.history if p.get(work)}
    points = [
        (x, max(100 * y, gap.value)) for x, y in gaps.items() if y is not None and x < end.value
    ]
    text = f"{end.text}, {'proved' if result.status == 'optimal' else f'gap {gap.text}'}"
    own = spread.spreads_of(work, runs).get(label)
    whiskers = (
        (((own.low, gap.value), (own.high, gap.value)),) if own and own.low < own.high else ()
    )
    return Line(label, [*points, (end.value, gap.value)], text, gap.is_finished, whiskers)


def ablate(
    study: str | None = None,
    instances: Source | Iterable[Source] | None = None,
    *,
    vary: str | None = None,
    options: Options | None = None,
    runner: Runner = run,
    seeds: int | None = None,
    **settings: Any,
) -> Ablation:
    """Run a named study, or one of any option with `vary="method.option=a,b,c"`.

    Unless it compares bounds, it runs `seeds` seeds from `seed` on.
    """
    if seeds is not None and (not isinstance(seeds, Integral) or seeds < 1):
        raise InputError(f"the number of seeds must be a whole number from 1 up, not {seeds}")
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
    chosen = chosen._replace(converge=chosen.converge or bool(settings.get("converge")))
    limits = make_limits(**settings | {"converge": chosen.converge})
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
    seeds = seeds or chosen.seeds
    with catching_interrupts(limits.interrupt):
        if chosen.figure == "growth":
            return _outcome(chosen, _run_growing(planned, seeds, runner, limits))
        done: list[Runs] = [{} for _ in planned]
        # Seed by seed, so that a busy spell of the machine slows all variants alike.
        for offset in range(seeds):
            for jobs, runs in zip(planned, done, strict=True):
                _run_seed(repeated(jobs, offset), runs, runner, limits)
            if _outcome(chosen, done)._measure == "gap":
                break
    outcome = _outcome(chosen, done)
    is_cut_short = any(shortfall(result) == "proof" for result in outcome.results)
    if vary and outcome._measure == "gap" and is_cut_short and not (chosen.converge or limits.gap):
        # Where a run happened to reach its proof says nothing about its strength.
        again = [next(iter(jobs.values())).instance for jobs in planned]
        settings |= {"converge": True}
        return ablate(None, again, vary=vary, options=options, runner=runner, **settings)
    return outcome


def _outcome(study: Study, done: list[Runs]) -> Ablation:
    done = [runs for runs in done if runs]
    groups = [{label: own[0] for label, own in runs.items()} for runs in done]
    repeats = [{label: own[1:] for label, own in runs.items()} for runs in done]
    return Ablation(study, groups, repeats)


def _gave_up(own: list[Result]) -> bool:
    return any(result.status in ("time_limit", "skipped", "failed") for result in own)


def _run_seed(jobs: dict[str, Job], runs: Runs, runner: Runner, limits: Limits) -> None:
    """Add to `runs`. A variant that ran out of time cannot win, and so is not repeated."""
    for label, job in jobs.items():
        if not limits.interrupt.is_set() and not _gave_up(runs.get(label, [])):
            runs.setdefault(label, []).append(replace(runner(job), proof=None))


def _run_growing(
    planned: list[dict[str, Job]], seeds: int, runner: Runner, limits: Limits
) -> list[Runs]:
    """Each variant goes from size to size, until it runs out of time or memory."""
    from ..running.memory import weighing

    planned = sorted(planned, key=lambda jobs: next(iter(jobs.values())).instance.n)
    done: list[Runs] = [{} for _ in planned]
    for label in planned[0] if planned else ():
        with weighing(runner) as weighed:
            for jobs, runs in zip(planned, done, strict=True):
                for offset in range(seeds):
                    _run_seed({label: repeated(jobs, offset)[label]}, runs, weighed, limits)
                if _gave_up(runs.get(label, [])):
                    break
    return done
