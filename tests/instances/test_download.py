import hashlib
import socket
import threading
import time
from email.utils import formatdate
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

import srflp
from srflp.instances.collection import fetching
from srflp.instances.collection.catalogue import catalogue, published
from tests.helpers import SHARED, needs_shared

FILE = b"3\n3 5 6\n0 4 8\n4 0 9\n8 9 0\n"


class Quiet(SimpleHTTPRequestHandler):
    def do_GET(self):
        if not self.server.refusals:
            return super().do_GET()
        code, wait = self.server.refusals.pop(0)
        self.send_response(code)
        if wait:
            self.send_header("Retry-After", wait)
        self.end_headers()

    def log_message(self, *_):
        self.server.requests += 1


@pytest.fixture
def server(tmp_path, monkeypatch):
    """A copy of the repository on loopback, with one instance that the catalogue knows."""
    entry = {"n": 3, "fingerprint": "", "sha256": hashlib.sha256(FILE).hexdigest()}
    monkeypatch.setitem(catalogue(), "instances", {"tiny": entry})
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    (tmp_path / "data/srflp").mkdir(parents=True)
    (tmp_path / "data/srflp/tiny").write_bytes(FILE)
    with HTTPServer(("127.0.0.1", 0), partial(Quiet, directory=tmp_path)) as running:
        running.requests, running.address = 0, f"http://127.0.0.1:{running.server_port}"
        running.refusals, running.waits = [], []
        monkeypatch.setattr(fetching, "sleep", running.waits.append)
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.shutdown()


def test_a_downloaded_name_works_and_is_fetched_once(bench, server):
    assert "bench instances download" in bench("solve", "tiny").err
    for _ in range(2):
        assert bench("instances", "download", "--from", server.address).code == 0
    assert server.requests == 1
    assert bench("solve", "tiny", "--json").objects[0]["upper_bound"] == 125.5


def test_a_changed_file_is_not_stored(bench, server, tmp_path):
    (tmp_path / "data/srflp/tiny").write_bytes(FILE.replace(b"9", b"7"))
    code, _, err = bench("instances", "download", "--from", server.address)
    assert (code, "checksum" in err) == (2, True)
    assert bench("solve", "tiny").code == 2


def test_offline_it_says_what_to_do(bench, server):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"http://127.0.0.1:{deaf.getsockname()[1]}"
        code, _, err = bench("instances", "download", "--from", address)
    assert (code, "--from FOLDER" in err) == (2, True)


@needs_shared
def test_the_real_files_pass_their_checksums():
    assert len(list(srflp.download(source=SHARED / "instances").iterdir())) == 149
    assert srflp.load("sko42_1").n == 42


@needs_shared
def test_the_larger_sets_come_by_name_or_by_set():
    folder = srflp.download(["amaral", "gd96a", "gd95c", "p1000"], SHARED / "more-instances")
    assert len(list(folder.iterdir())) == 6
    assert "second-hand" in published(srflp.load("gd96a"))["source"]
    assert published(srflp.load("Amaral110_3"))["best"] == 2234743.5
    with pytest.raises(srflp.InputError, match="did you mean 'petit'"):
        srflp.download("petite")


def test_a_busy_server_is_given_the_time_that_it_asks_for(bench, server):
    date = formatdate(time.time() + 100, usegmt=True)
    server.refusals = [(429, "7"), (503, date), (503, "soon"), (429, None)]
    assert bench("instances", "download", "--from", server.address).code == 0
    assert server.waits == [7, pytest.approx(80, abs=20), 8, 16]


@pytest.mark.parametrize(
    ("refusal", "requests", "cause"),
    [((429, "1"), 5, "still busy"), ((503, "3600"), 1, "3600 s"), ((500, None), 1, "HTTP 500")],
)
def test_a_server_that_refuses_is_not_taken_for_offline(bench, server, refusal, requests, cause):
    server.refusals = [refusal] * requests
    code, _, err = bench("instances", "download", "--from", server.address)
    assert (code, server.requests, server.waits) == (2, requests, [1] * (requests - 1))
    assert cause in err and "resumes" in err and "cannot reach" not in err
    assert bench("instances", "download", "--from", server.address).code == 0


def test_a_missing_clearance_is_mentioned_by_the_numbers_alone(bench, tmp_path, monkeypatch):
    (tmp_path / "plant").write_bytes(FILE)
    (tmp_path / "Cl5").write_bytes(FILE.replace(b"9", b"7"))
    entry = catalogue()["instances"]["Cl5"]
    monkeypatch.setitem(entry, "fingerprint", srflp.load(tmp_path / "plant").fingerprint)
    remark = "Cl5 assumes a clearance of 10"
    assert remark in bench("solve", tmp_path / "plant").err
    assert bench("compare", tmp_path / "plant", "--methods", "dp,exact").err.count(remark) == 1
    assert bench("solve", tmp_path / "plant", "--clearance", 10).err == ""
    assert bench("solve", tmp_path / "Cl5").err == ""
