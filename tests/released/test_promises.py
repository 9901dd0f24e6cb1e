"""What a release offered is still there, and what it stored still opens."""

import json
import shutil

import pytest

import srflp
from tests.helpers import ROOT
from tests.released.surface import surface

STORED = ROOT / "tests/stored"
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def broken_calls(before, now):
    """How a call that fitted the parameters `before` could fail, or mean something else."""
    places = [[name for name, kind, _ in own if kind in POSITIONAL] for own in (before, now)]
    if places[1][: len(places[0])] != places[0]:
        yield "the order of the parameters"
    defaults = {name: default for name, _, default in now}
    for name, _, default in before:
        if name not in defaults or default not in (None, defaults[name]):
            yield name
    known = {name for name, _, _ in before}
    for name, kind, default in now:
        if name not in known and default is None and not kind.startswith("VAR"):
            yield f"{name}, which is new and required"


def losses(released, today):
    for name, before in released["python"].items():
        if name not in today["python"]:
            yield name
        elif before is not None:
            yield from (f"{name}: {f}" for f in broken_calls(before, today["python"][name] or []))
    for command, before in released["commands"].items():
        now = today["commands"].get(command, {})
        for flag in before.keys() | now.keys():
            old, new = before.get(flag, {"required": False, "choices": []}), now.get(flag)
            if (
                not new
                or new["required"] > old["required"]
                or {*old["choices"]} - {*new["choices"]}
            ):
                yield f"{command} {flag}"
    for method, before in released["methods"].items():
        now = today["methods"].get(method)
        if now is None:
            yield method
            continue
        for option, choices in before.items():
            if option not in now or {*(choices or ())} - {*(now[option] or ())}:
                yield f"{method}.{option}"
    for output, keys in released["keys"].items():
        yield from (f"{output}: {key}" for key in keys if key not in today["keys"][output])


@pytest.mark.parametrize(
    "record", sorted(STORED.glob("surface-*.json")), ids=lambda path: path.stem
)
def test_all_that_a_release_offered_is_still_offered(record):
    assert list(losses(json.loads(record.read_text()), surface())) == []


def test_the_comparison_notices_a_loss():
    released, today = (json.loads((STORED / "surface-0.1.0.json").read_text()) for _ in "ab")
    today["python"]["verify"].reverse()
    del today["python"]["Result.gap"], today["commands"]["bench solve"]["--plot"]
    today["methods"]["btw"]["algorithm"].remove("simplex")
    today["keys"]["verify"].remove("valid")
    assert sorted(losses(released, today)) == [
        "Result.gap",
        "bench solve --plot",
        "btw.algorithm",
        "verify: the order of the parameters",
        "verify: valid",
    ]


def test_a_released_campaign_opens_whole_and_goes_on(bench, tmp_path):
    folder = shutil.copytree(STORED / "campaign-1", tmp_path / "runs")
    files = {path: path.read_bytes() for path in folder.iterdir()}
    opened = {result.method: result.to_dict() for result in srflp.load_results(folder)}
    for stored in map(json.loads, files.values()):
        assert stored.items() <= opened[stored["method"]].items()
    outcome = bench("compare", "gap6", "--methods", "btw,sdp1,exact,dp", "--out", folder)
    assert (outcome.code, "3 of 4 runs are stored" in outcome.err) == (0, True)
    assert all(path.read_bytes() == content for path, content in files.items())
    assert bench("report", folder, "--format", "csv").out.count("\n") == 5


def test_what_was_stored_under_rules_opens(tmp_path):
    instance = srflp.load(STORED / "instance-2.json")
    (result,) = srflp.load_results(STORED / "result-2.json")
    assert json.loads((STORED / "result-2.json").read_text()).items() <= result.to_dict().items()
    assert (result.fingerprint, len(result.rules)) == (instance.fingerprint, 3)
    assert (
        srflp.verify(instance, STORED / "certificate-3.json.gz").lower_bound == result.upper_bound
    )
    saved = shutil.copy(STORED / "checkpoint-2.sqlite", tmp_path)
    resumed = srflp.solve(instance, "tree", checkpoint=saved)
    assert (resumed.status, resumed.upper_bound) == ("optimal", result.upper_bound)
    assert "earlier_seconds" in resumed.counters


@pytest.mark.parametrize("kind", ["packed", "spectral", "parts"])
def test_certificates_of_format_4_verify(kind):
    path = STORED / f"certificate-4-{kind}.json"
    instance = srflp.load(STORED / "instance-unconnected.json" if kind == "parts" else "gap8")
    assert srflp.verify(instance, path).lower_bound >= json.loads(path.read_text())["lower_bound"]


def test_a_spreading_certificate_of_format_5_verifies():
    path = STORED / "certificate-5-spreading.json"
    assert srflp.verify("gap8", path).lower_bound >= json.loads(path.read_text())["lower_bound"] > 0


def test_a_certificate_with_a_limit_on_moves_verifies():
    path = STORED / "certificate-5-moves.json"
    assert srflp.verify("gap8", path, current=range(1, 9), max_moves=3).optimal


def test_a_result_of_format_3_opens_whole():
    (result,) = srflp.load_results(STORED / "result-3.json")
    assert json.loads((STORED / "result-3.json").read_text()).items() <= result.to_dict().items()
