import copy
import json

import pytest

import srflp
from tests.helpers import ROOT, WEAK, seeded, with_twins

TWINS = with_twins(1, [0, 1, 2, 3, 4, 5, 6, 7, 0])


@pytest.fixture(scope="module")
def tree(tmp_path_factory):
    path = tmp_path_factory.mktemp("proof") / "tree.json"
    srflp.solve(TWINS, "tree", options=WEAK["star"], threads=1, certificate=path)
    return json.loads(path.read_text())


def middle(nodes):
    return next(node["split"] for node in nodes if node.get("split", {}).get("kind") == "middle")


def leaves(nodes):
    return [node for node in nodes if "split" not in node and "proof" in node]


def exchange_proofs(nodes):
    first, *_, last = leaves(nodes)
    first["proof"], last["proof"] = last["proof"], first["proof"]


def stranger(nodes):
    """A facility that is in no group of the root's symmetry."""
    return min(set(range(2, 9)) - set(nodes[0]["split"]["mirror"]))


TAMPERINGS = {
    "a lost leaf": lambda nodes: nodes.pop(),
    "an extra leaf": lambda nodes: nodes.append(nodes[-1]),
    "no nodes": lambda nodes: nodes.clear(),
    "leaves without proofs": lambda nodes: [leaf.clear() for leaf in leaves(nodes)],
    "another leaf's proof": exchange_proofs,
    "a middle of two": lambda nodes: middle(nodes)["facilities"].pop(),
    "a repeated facility": lambda nodes: middle(nodes).update(facilities=[1, 1, 2]),
    "the end mark as a facility": lambda nodes: middle(nodes).update(facilities=[1, 2, 10]),
    "a split of none": lambda nodes: middle(nodes).update(kind="first", facilities=[]),
    "an unknown split": lambda nodes: middle(nodes).update(kind="other"),
    "false twins": lambda nodes: nodes[0]["split"]["twins"][0].append(stranger(nodes)),
    "a mirrored twin": lambda nodes: nodes[0]["split"].update(mirror=[9, 2]),
    "three mirrored": lambda nodes: nodes[0]["split"]["mirror"].append(stranger(nodes)),
    "symmetry twice": lambda nodes: nodes.insert(1, nodes[0]),
}


@pytest.mark.parametrize("tampering", TAMPERINGS)
def test_a_tampered_tree_is_refused(tree, tmp_path, tampering):
    changed = copy.deepcopy(tree)
    TAMPERINGS[tampering](changed["proof"]["nodes"])
    (tmp_path / "proof").write_text(json.dumps(changed))
    with pytest.raises((srflp.RejectedError, srflp.InputError)):
        srflp.verify(TWINS, tmp_path / "proof")


@pytest.mark.parametrize("indent", [None, 2])
def test_a_tree_that_was_saved_again_verifies(tree, tmp_path, indent):
    (tmp_path / "proof").write_text(json.dumps(tree, indent=indent))
    assert srflp.verify(TWINS, tmp_path / "proof").optimal


def test_a_higher_claim_is_refused(tree, tmp_path):
    (tmp_path / "proof").write_text(json.dumps(tree | {"lower_bound": tree["cost"] + 1}))
    with pytest.raises(srflp.RejectedError, match="short of"):
        srflp.verify(TWINS, tmp_path / "proof")


def test_a_cut_off_tree_cannot_be_read(tmp_path):
    path = tmp_path / "proof"
    srflp.solve("grid9", "tree", options=WEAK["star"], certificate=path)
    path.write_text("".join(path.read_text().splitlines(True)[:-2]))
    with pytest.raises(srflp.InputError, match="cut off"):
        srflp.verify("grid9", path)


@pytest.mark.parametrize("cut", [[-1, 1, 2, 3], [1, 1, 2], [1, 0, 1, 2], [1, 1, 2, 99]])
def test_a_matrix_proof_with_a_false_cut_is_refused(tmp_path, cut):
    instance, path = seeded(1, 6), tmp_path / "proof"
    srflp.solve(instance, "tree", options={"bound": "penalty"}, certificate=path)
    assert srflp.verify(instance, path).optimal
    certificate = json.loads(path.read_text())
    certificate["proof"]["cuts"].append(cut)
    path.write_text(json.dumps(certificate))
    with pytest.raises(srflp.RejectedError, match="invalid"):
        srflp.verify(instance, path)


@pytest.mark.parametrize("bound", WEAK)
def test_the_stored_format_2_still_verifies(bound):
    path = ROOT / f"tests/stored/certificate-2-{bound}.json.gz"
    assert srflp.verify("gap6", path) == (53, 53)
