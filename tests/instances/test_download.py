import hashlib
import socket
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

import srflp
from srflp.instances.collection.catalogue import catalogue, published
from tests.helpers import SHARED, needs_shared

FILE = b"3\n3 5 6\n0 4 8\n4 0 9\n8 9 0\n"


class Quiet(SimpleHTTPRequestHandler):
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
