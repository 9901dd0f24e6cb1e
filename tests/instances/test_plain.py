import numpy as np
import pytest

import srflp
from srflp.instances.collection.bundled import bundled_files
from srflp.instances.collection.catalogue import catalogue, published
from tests.helpers import SHARED, needs_shared, public, seeded

CLEAN = "3\n3 5 6\n0 4 8\n4 0 9\n8 9 0\n"


def load(tmp_path, content):
    path = tmp_path / "instance"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return srflp.load(path)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        "3 125.5\n\n3,5,6,\n0,4,8,\n0,0,9,\n0,0,0,\n",
        "3;;\n3,0;5;6\n0;4;8\n4;0;9\n8;9;0",
        "3 3 5 6 0 4 8 4 0 9 8 9 0",
        "# a comment\n3\n3\n5\n6\n1\t4\t8\n4\t1\t9\n8\t9\t1",
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace("\n", "\r").encode("utf-8-sig"),
        CLEAN.encode("utf-16-le"),
    ],
)
def test_spellings_of_one_instance(tmp_path, content):
    assert load(tmp_path, content).cost([1, 3, 2]) == 125.5


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        (CLEAN[:-3], "line 5: .*cut off"),
        (CLEAN[:-6], "line 4: .*cut off"),
        (CLEAN + "1 2 3", "line 6: 3 more numbers"),
        (CLEAN.replace("4 0 9\n8", "4 0 9 8\n"), "line 4: expected 3 numbers, found 4"),
        (CLEAN.replace("0 9", "0 x"), "line 4: 'x' is not a number"),
        (CLEAN.replace("0 9", "0 nan"), "line 4: .*not a finite"),
        (CLEAN.replace("4 0 9", "4,,9"), "line 4: a number is missing"),
        (CLEAN.replace("3 5", "3 0"), "line 2: the length 0 is not positive"),
        (CLEAN.replace("4 8", "4 -8"), "line 3: the flow -8 is negative"),
        ("2.5\n", "line 1: .*whole"),
        ("1000000000\n1 2", "line 1: .*limit"),
        (b"\x7fELF" + b"x\0yzw" * 50, "not a text file"),
    ],
)
def test_faults_name_their_line(tmp_path, content, cause):
    with pytest.raises(srflp.InputError, match=cause):
        load(tmp_path, content)


@pytest.mark.parametrize("seed", range(8))
def test_what_is_written_reads_back(tmp_path, seed):
    instance = seeded(seed, seed + 1)
    srflp.save(instance, tmp_path / "copy")
    assert srflp.load(tmp_path / "copy").fingerprint == instance.fingerprint


def test_generators_keep_to_their_seed_and_ranges():
    first, again, other = (
        srflp.generate(30, seed=s, lengths=(3, 5), density=0.2) for s in (1, 1, 2)
    )
    assert first.fingerprint == again.fingerprint != other.fingerprint
    assert set(first.lengths) == {3, 4, 5}
    assert 0.1 < np.count_nonzero(first.flows) / 870 < 0.3
    assert set(srflp.generate(9, "unit").lengths) == {1}
    assert srflp.generate(9, "grid").flows.max() == 4


def test_the_bundled_set_spans_its_sizes():
    sizes = [srflp.load(name).n for name in bundled_files()]
    assert (min(sizes), max(sizes)) == (5, 40)


@needs_shared
def test_public_files_are_read_and_known_by_content():
    for name, entry in catalogue()["instances"].items():
        if "set" in entry:
            continue
        assert public(name).fingerprint == entry["fingerprint"]
    known = public("H20")
    assert published(srflp.Instance(known.lengths, known.flows))["best"] == 15549
    assert published(srflp.Instance(known.lengths + 1, known.flows, name="H20")) is None


@needs_shared
def test_files_in_another_format_are_refused():
    for path in (SHARED / "odd-files").iterdir():
        with pytest.raises(srflp.InputError, match="another format"):
            srflp.load(path)
