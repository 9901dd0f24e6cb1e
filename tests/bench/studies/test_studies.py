import re
from dataclasses import dataclass, replace
from itertools import pairwise

import pytest

import srflp
from srflp.bench.registry import make_method
from srflp.bench.studies.seeds import renumbered
from srflp.bench.studies.variants import STUDIES, varying
from srflp.penalty.method import Penalty


def test_validate_passes_where_the_relaxations_differ(bench):
    outcome = bench("validate", "gap6", "--json")
    assert outcome.code == 0
    assert sum("CSDP" not in check["check"] for check in outcome.objects) == 19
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
    seconds = None if study == "relaxations" else 0.3
    ablation = srflp.ablate(study, "gap6", time_limit=seconds, seeds=1 + 2 * (study == "memory"))
    ablation.plot(tmp_path / "figure.png")
    measure, slide = STUDIES[study].measure, ablation.slide()
    cells = column(ablation, "above the best" if measure == "cost" else measure)
    drawn = [own for panel in slide.panels for own in (*panel.bars, *panel.lines)]
    labels = column(ablation, "variant")
    assert labels == list(STUDIES[study].variants)
    assert all(own.label.startswith(label) for own, label in zip(drawn, labels, strict=True))
    gaps = cells if measure == "cost" else column(ablation, "gap")
    rows = zip(drawn, cells, gaps, column(ablation, "stop"), strict=True)
    for own, cell, gap, stop in rows:
        assert own.is_finished == (stop in ("optimal", "converged")) or measure == "cost"
        if study == "alpha" and own.points:
            assert own.points[-1] == (as_number(cell), as_number(gap))
        elif study != "alpha" and cell != "-":
            assert own.text.startswith(cell)
            assert own.value == pytest.approx(as_number(cell), abs=0.0051 * (measure == "seconds"))
        if not own.is_finished:
            assert re.search(f"Unfinished.*{re.escape(own.label)}", " ".join(ablation.conclusions))
    for label, figure in re.findall(r"'([^']+)' at ([\d.]*\d%?)", " ".join(ablation.conclusions)):
        assert cells[labels.index(label)] == figure
    if study == "relaxations":
        assert dict(zip(labels, cells, strict=True))["sdp2"] == "0.569%"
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


def timed(study, seconds, late=()):
    """From each variant's times, one for each seed. The `late` ones ran out of time."""
    base = srflp.solve("gap6")
    runs = {
        label: [
            replace(base, seconds=own, status="time_limit" if label in late else "optimal")
            for own in times
        ]
        for label, times in seconds.items()
    }
    return srflp.Ablation(
        STUDIES[study] if study else varying("a.b=c"),
        [{label: own[0] for label, own in runs.items()}],
        [{label: own[1:] for label, own in runs.items()}],
    )


@pytest.mark.parametrize(
    ("seconds", "finding"),
    [
        ({"a": (1, 2, 3), "b": (4, 5, 6)}, "'a' is the fastest"),
        ({"a": (1, 2, 4.5), "b": (4, 5, 6)}, "No variant is faster than another"),
        ({"a": (1, 1, 1), "b": (1.2, 1.2, 1.2)}, "No variant is faster than another"),
        ({"a": (1, 2, 3), "b": (2, 3, 4), "c": (7, 8, 9)}, "There is no clear winner, but 'c'"),
        ({"a": (1, 1), "b": (9, 9)}, "Fewer than 3 seeds"),
    ],
)
def test_a_winner_is_named_only_beyond_the_spread(seconds, finding):
    ablation = timed(None, seconds)
    assert ablation.finding.startswith(finding)
    bars = ablation.slide().panels[0].bars
    assert [bar.span for bar in bars] == [(min(own), max(own)) for own in seconds.values()]
    assert any(bar.is_best for bar in bars) == finding.endswith("fastest")


def test_each_contest_is_named_in_the_finding():
    seconds = {"SDP1, a": 1, "SDP1, b": 5, "the LP, c": 0.2, "the LP, d": 0.21}
    assert timed("solvers", {label: [own] * 3 for label, own in seconds.items()}).finding == (
        "For SDP1, 'a' is the fastest. "
        "For the LP, no variant is faster than another, beyond the spread of the seeds"
    )


def test_a_run_that_timed_out_never_wins_and_loses_only_if_it_took_longer():
    slow = timed(None, {"a": [9], "b": [2, 2, 2]}, late="a")
    assert slow.finding == "'b' is the fastest"
    assert slow.conclusions[0].endswith("Unfinished: 'a' (time limit).")
    unknown = timed(None, {"a": [1], "b": [2, 2, 2]}, late="a")
    assert not any(bar.is_best for bar in unknown.slide().panels[0].bars)


@pytest.mark.parametrize(
    ("times", "finding", "marked"),
    [
        ((16, 2, 1.9), "an order of magnitude faster, and 'b' buys most of that", ["+ b"]),
        ((4, 2, 1), "several times faster, and no single one clearly buys", ["+ b", "+ c"]),
        ((1, 1, 1), "save no time beyond the spread", []),
    ],
)
def test_tuning_says_what_its_steps_buy(times, finding, marked):
    seconds = {k: (0.9 * t, t, 1.1 * t) for k, t in zip(("a", "+ b", "+ c"), times, strict=True)}
    ablation = timed("tuning", seconds)
    assert finding in ablation.finding
    assert [bar.label for bar in ablation.slide().panels[0].bars if bar.is_best] == marked


def test_heuristics_shows_costs_alone_and_on_linear_axes():
    costs = [{"a": 53, "b": 54}, {"a": 53, "b": 53.001, "c": 99}]
    ablation = made_up(
        "heuristics", *({k: {"upper_bound": c} for k, c in g.items()} for g in costs)
    )
    assert not {"gap", "raw bound"} & set(ablation.table().header)
    assert not ablation.slide().has_log_bars


def test_exponents_are_fitted_to_the_finished_runs():
    runs = [
        {"n": n, "seconds": n**3 / 1000, "counters": {"peak_mb": n**2}} for n in (10, 20, 30, 40)
    ]
    runs.append({"n": 50, "seconds": 70, "status": "time_limit"})
    ablation = made_up("scaling", *({"a": run} for run in runs))
    assert ablation.conclusions == [
        "a: time ∝ n³·⁰, memory ∝ n²·⁰; it finishes up to n = 40. Unfinished: n = 50 (time limit)."
    ]
    (line,) = ablation.slide().panels[0].lines
    assert (line.points[-1], line.is_finished) == ((50, 70), False)


def test_memory_is_measured_in_a_process_of_its_own(monkeypatch, tmp_path):
    variants = {"subsets": ("dp", {})}
    monkeypatch.setitem(STUDIES, "scaling", STUDIES["scaling"]._replace(variants=variants))
    ablation = srflp.ablate("scaling", ["random15", srflp.generate(23)], seeds=1, time_limit=60)
    small, large = (result.counters["peak_mb"] for result in ablation.results)
    assert large - small > 8 * 2**23 / 1e6  # Half of its table.
    ablation.plot(tmp_path / "figure.svg")


def test_tuning_ends_at_the_default():
    *_, (name, options), _ = STUDIES["tuning"].variants.values()
    assert make_method(name, options) == make_method("penalty")


def test_each_step_of_tuning_changes_the_method():
    methods = [make_method(*variant) for variant in STUDIES["tuning"].variants.values()]
    assert all(before != after for before, after in pairwise(methods))


def test_a_varied_value_reaches_its_option_as_typed():
    variants = varying("btw.cuts=none,pentagons.py:Pentagons").variants
    assert list(variants.values()) == [
        ("btw", {"cuts": "none"}),
        ("btw", {"cuts": "pentagons.py:Pentagons"}),
    ]


def test_converged_values_are_compared_even_if_they_round_to_one_bound():
    ablation = srflp.ablate(instances="gap6", vary="penalty.relaxation=sdp2,sdp4", converge=True)
    assert [result.lower_bound for result in ablation.results] == [53, 53]
    assert ablation.finding == "Only 'relaxation=sdp4' closes the gap on gap6"
    assert ablation.repeats == [{"relaxation=sdp2": [], "relaxation=sdp4": []}]


def test_later_seeds_solve_the_same_problem_renumbered(bench, tmp_path):
    words = ["--vary", "penalty.corrections=3,10", "gap6", "--seed", "4", "--seeds", "3"]
    rows = bench("ablate", *words, "--out", tmp_path, "--json").objects
    assert len(rows) == 2
    for row in rows:
        runs = [row, *row["repeats"]]
        assert [run["upper_bound"] for run in runs] == [53] * 3
        assert len({run["fingerprint"] for run in runs}) == 3


def test_renumbering_keeps_costs_todays_order_and_fixed_facilities():
    flows = [[(3 * i + j) % 5 for j in range(6)] for i in range(6)]
    order = [2, 6, 1, 3, 5, 4]
    instance = srflp.Instance([1, 2, 3, 4, 5, 6], flows, clearance=0.5, current=order)
    other = renumbered(instance, 2, {0, 3})
    assert other.labels != instance.labels
    assert (other.labels[0], other.labels[3]) == ("1", "4")
    assert other.cost(list(map(str, order))) == other.cost(other.current) == instance.cost(order)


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
    assert "1 of 2 prove the optimum, 53." in conclusion


@pytest.mark.parametrize(
    "words",
    ["ablate", "ablate nothing", "ablate --vary btw", "ablate memory --seeds 0", "validate grid30"],
)
def test_bad_usage(bench, words):
    code, out, err = bench(*words.split())
    assert (code, out, err.count("\n")) == (2, "", 1)
