from dataclasses import dataclass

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


@pytest.mark.parametrize("study", STUDIES)
def test_each_study_prints_a_table_and_saves_a_plot(bench, tmp_path, study):
    code, out, _ = bench("ablate", study, "gap6", "--time-limit", 0.3, "--out", tmp_path)
    assert code == 0
    assert "§" in out.splitlines()[0]
    assert all(label in out for label in STUDIES[study].variants)
    assert (tmp_path / f"ablate-{study}.png").read_bytes().startswith(b"\x89PNG")


def test_tuning_ends_at_the_default():
    *_, (name, options), _ = STUDIES["tuning"].variants.values()
    assert make_method(name, options) == make_method("penalty")


def test_any_option_can_be_varied(bench, tmp_path):
    outcome = bench("ablate", "--vary", "btw.integer=no,yes", "gap6", "--out", tmp_path, "--json")
    assert [(row["variant"], row["lower_bound"]) for row in outcome.objects] == [
        ("integer=no", 52),
        ("integer=yes", 53),
    ]
    (conclusion,) = srflp.ablate(instances="gap6", vary="btw.integer=no,yes").conclusions
    assert "1 of 2 prove the optimum, 53; the fastest is 'integer=yes'" in conclusion


@pytest.mark.parametrize(
    "words", ["ablate", "ablate nothing", "ablate --vary btw", "validate grid30"]
)
def test_bad_usage(bench, words):
    code, out, err = bench(*words.split())
    assert (code, out, err.count("\n")) == (2, "", 1)
