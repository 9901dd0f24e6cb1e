"""One HTML page that holds all it needs."""

from base64 import b64encode
from collections.abc import Sequence
from typing import Any

from ...common.result import Result
from .statistics import SHIFT_SECONDS, by_series, told_apart
from .tables import Table, bound_text, methods_table, remarks, results_table
from .templates import template


def as_page(results: Sequence[Result]) -> str:
    from .plots.curves import performance_profile, time_against_size

    results = told_apart(results)
    instances: dict[tuple[str, str], list[Result]] = {}
    for result in results:
        instances.setdefault((result.instance, result.fingerprint), []).append(result)
    published = [result.published for result in results if result.published]
    return template("page.html").render(
        runs=results_table(results, thesis=True),
        remarks=remarks(results, layouts=False),
        methods=methods_table(results),
        shift=SHIFT_SECONDS,
        profile=_image(performance_profile(by_series(results))),
        sizes=_image(time_against_size(by_series(results))),
        instances=[_section(own) for own in instances.values()],
        sources=sorted({entry["source"] for entry in published}),
        machines=sorted({_machine(result) for result in results if result.machine}),
    )


def as_html_table(table: Table) -> str:
    return str(template("page.html").make_module({"fragment": True}).show(table))


def _section(results: Sequence[Result]) -> dict[str, Any]:
    from .plots.curves import gap_against_time
    from .plots.layout import draw_layout

    best = min(results, key=lambda result: (result.upper_bound, -result.lower_bound))
    return {
        "best": best,
        "bound": bound_text(max(result.lower_bound for result in results), 12),
        "gaps": _image(gap_against_time(results)),
        "layout": _image(draw_layout(best, "svg")) if best.lengths else None,
    }


def _image(svg: bytes) -> str:
    """As an image, an SVG can neither run a script nor clash with another's ids."""
    return "data:image/svg+xml;base64," + b64encode(svg).decode()


def _machine(result: Result) -> str:
    versions = ", ".join(f"{package} {number}" for package, number in result.versions.items())
    facts = [result.machine.get(key) for key in ("processor", "cores", "memory_gb", "system")]
    return "{}, {} cores, {} GB, {}; ".format(*facts) + versions
