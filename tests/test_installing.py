"""The wheel, as a user gets it."""

import os
import subprocess
import sys

import pytest

import srflp
from tests.helpers import FOLDERS, ROOT, copy_of_the_project


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    pip = [sys.executable, "-m", "pip", "install", "-q", "--no-index", "--no-deps", "--no-compile"]
    project = copy_of_the_project(folder / "clone")
    subprocess.run([*pip, "--no-build-isolation", "--target", folder / "site", project], check=True)
    return folder / "site"


def test_it_installs_one_name_with_every_file(site):
    def files(root):
        found = (path for folder in FOLDERS for path in (root / folder).rglob("*.*"))
        return {path.relative_to(root) for path in found if path.suffix != ".pyc"}

    names = {"bin", "srflp", f"srflp-{srflp.__version__}.dist-info"}
    assert {path.name for path in site.iterdir()} == names
    assert files(site / "srflp") == files(ROOT)
    assert (site / "srflp/py.typed").exists()


def test_it_runs_beside_a_users_modules_of_the_same_names(site, tmp_path):
    for name in FOLDERS:
        (tmp_path / f"{name}.py").write_text("raise SystemExit('not ours')")

    def python(*arguments):
        environment = os.environ | {"PYTHONPATH": str(site)}
        command = [sys.executable, *arguments]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)

    assert python("-c", "import srflp; print(srflp.__file__)").startswith(str(site))
    assert python("-m", "srflp", "--version") == f"srflp {srflp.__version__}\n"
    assert "optimal" in python("-m", "srflp", "compare", "gap6", "--methods", "exact,btw")
