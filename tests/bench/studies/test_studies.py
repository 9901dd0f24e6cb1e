import re
from dataclasses import dataclass, replace

import pytest

import srflp
from srflp.bench.registry import make_method
from srflp.bench.studies.variants import STUDIES
from srflp.penalty.method import Penalty


def test_validate_passes_where_the_relaxations_differ(bench):
    outcome = bench("validate", "gap6", "--json")
    assert outcome.code == 0
    assert len(outcome.objects) == 19
    titles = [check["check"] for check in outcome.objects]
    assert {"sdp0: iterative penalty = interior point", "btw6: stars = HiGHS"} <= set(titles)
    assert sum(check["difference"] < -1e-3 for check in outcome.objects) >= 2


@dataclass(frozen=True)
class Skewed(Penalty):
    """Its cost matrix is a little off, as a slip in (3.3) would leave it."""

    skew: float = 1.0

    def model(self, instance, normalised=True):
        other = srflp.Instance(instance.lengths, instance.flows * self.skew)
        return super().model(other, normalised)


@pytest.mark.parametrize("skew", [0.999, 1.001])
def test_validate_catches_a_wrong_solver(skew):
    outcome = srflp.validate("random5", method=Skewed(skew=skew))
    assert not outcome.passed
    assert not any(check.passed for check in outcome.checks[:5])


def test_validate_exits_1_on_a_failure(bench):
    code, out, _ = bench("validate", "random5", "--set", "penalty.rounds=1")
    assert code == 1
    assert "FAILED" in out


def column(ablation, title):
    table = ablation.table()
    return [row[table.header.index(title)] for row in table.rows]


def as_number(text):
    if "bound" in text:
        return float("inf")
    return 5e-4 if text.startswith("<") else float(text.rstrip("%"))


@pytest.mark.parametrize("study", [name for name in STUDIES if name != "scaling"])
def test_each_figure_and_conclusion_agrees_with_its_table(study, tmp_path):
    ablation = srflp.ablate(study, "gap6", time_limit=None if study == "relaxations" else 0.3)
    ablation.plot(tmp_path / "figure.png")
    measure, slide = STUDIES[study].measure, ablation.slide()
    cells = column(ablation, "above the best" if measure == "cost" else measure)
    drawn = [own for panel in slide.panels for own in (*panel.bars, *panel.lines)]
    assert (
        [own.label for own in drawn] == column(ablation, "variant") == list(STUDIES[study].variants)
    )
    rows = zip(drawn, cells, column(ablation, "gap"), column(ablation, "stop"), strict=True)
    for own, cell, gap, stop in rows:
        assert own.is_finished == (stop in ("optimal", "converged")) or measure == "cost"
        if study == "alpha" and own.points:
            assert own.points[-1] == (as_number(cell), as_number(gap))
        elif study != "alpha" and cell != "-":
            assert (own.value, own.text[: len(cell)]) == (as_number(cell), cell)
        if not own.is_finished:
            assert re.search(
                f"(Left out|Cut short).*{re.escape(own.label)}", " ".join(ablation.conclusions)
            )
    times = dict(
        zip(
            column(ablation, "variant"),
            column(ablation, measure if measure in ("nodes", "evaluations") else "seconds"),
            strict=True,
        )
    )
    for label, figure in re.findall(
        r"'([^']+)' (?:at|takes) ([\d.]*\d)", " ".join(ablation.conclusions)
    ):
        assert times[label] == figure
    if study == "relaxations":
        assert dict(zip(times, cells, strict=True))["sdp2"] == "0.569%"
        assert slide.title.startswith("Only 'sdp4' closes the gap on gap6")


def made_up(study, *groups):
    base = srflp.solve("gap6")
    return srflp.Ablation(
        STUDIES[study], [{k: replace(base, **own) for k, own in group.items()} for group in groups]
    )


def test_a_gap_within_the_solvers_accuracy_counts_as_closed():
    bounds = {"short": 52.7, "noisy": 52.99999, "whole": 53.0}
    ablation = made_up("cuts", {label: {"raw_bound": own} for label, own in bounds.items()})
    assert ablation.finding == "Only 'noisy' and 'whole' close the gap on gap6"


def test_each_contest_is_named_in_the_finding():
    seconds = {"SDP1, a": 1, "SDP1, b": 5, "BTW, c": 0.2, "BTW, d": 0.21}
    ablation = made_up("solvers", {label: {"seconds": own} for label, own in seconds.items()})
    assert ablation.finding == (
        "For SDP1, 'a' needs the least time. "
        "For BTW, all variants are within 30% of each other in time"
    )


def test_a_run_that_timed_out_is_never_the_slowest_or_the_fastest():
    late = {"status": "time_limit", "lower_bound": 50.0, "raw_bound": 50.0}
    ablation = made_up(
        "tuning",
        {
            "a": {"seconds": 9, **late},
            "b": {"seconds": 5.8},
            "c": {"seconds": 2},
            "d": {"seconds": 1, **late},
        },
    )
    assert (
        ablation.finding == "'c' needs the least time, and 'b' 2.9 times as much; 2 did not finish"
    )
    assert ablation.conclusions[0].endswith(
        "Left out, as unfinished: 'a' (time limit), 'd' (time limit)."
    )
    assert [bar.is_best for bar in ablation.slide().panels[0].bars] == [False, False, True, False]
    alike = made_up("tuning", {"a": {"seconds": 1.1}, "b": {"seconds": 1}})
    assert "within 30% of each other" in alike.finding


def test_exponents_are_fitted_to_the_finished_runs():
    runs = [
        {"n": n, "seconds": n**3 / 1000, "counters": {"peak_mb": n**2}} for n in (10, 20, 30, 40)
    ]
    runs.append({"n": 50, "seconds": 70, "status": "time_limit"})
    ablation = made_up("scaling", *({"a": run} for run in runs))
    assert ablation.conclusions == [
        "a: time ∝ n³·⁰, memory ∝ n²·⁰; it finishes up to n = 40. Left out, as unfinished: n = "
        "50 (time limit)."
    ]
    (line,) = ablation.slide().panels[0].lines
    assert (line.points[-1], line.is_finished) == ((50, 70), False)


def test_memory_is_measured_in_a_process_of_its_own(monkeypatch, tmp_path):
    variants = {"subsets": ("dp", {})}
    monkeypatch.setitem(STUDIES, "scaling", STUDIES["scaling"]._replace(variants=variants))
    ablation = srflp.ablate("scaling", ["random15", srflp.generate(23)])
    small, large = (result.counters["peak_mb"] for result in ablation.results)
    assert large - small > 8 * 2**23 / 1e6  # Half of its table.
    ablation.plot(tmp_path / "figure.svg")


def test_tuning_ends_at_the_default():
    *_, (name, options), _ = STUDIES["tuning"].variants.values()
    assert make_method(name, options) == make_method("penalty")


def test_any_option_can_be_varied(bench, tmp_path):
    outcome = bench("ablate", "--vary", "btw.integer=no,yes", "gap6", "--out", tmp_path, "--json")
    assert [(row["variant"], row["lower_bound"]) for row in outcome.objects] == [
        ("integer=no", 52),
        ("integer=yes", 53),
    ]
    assert sorted(path.suffix for path in tmp_path.glob("ablate-vary.*")) == [
        ".pdf",
        ".png",
        ".svg",
    ]
    (conclusion,) = srflp.ablate(instances="gap6", vary="btw.integer=no,yes").conclusions
    assert "1 of 2 prove the optimum, 53; the fastest is 'integer=yes'" in conclusion


@pytest.mark.parametrize(
    "words", ["ablate", "ablate nothing", "ablate --vary btw", "validate grid30"]
)
def test_bad_usage(bench, words):
    code, out, err = bench(*words.split())
    assert (code, out, err.count("\n")) == (2, "", 1)
