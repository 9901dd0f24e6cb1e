import pytest

from srflp import InputError
from srflp.common.files import check_writable
from tests.platforms import deny_writing_as_windows_does


def test_a_folder_that_denies_writing_is_noticed_before_the_run(tmp_path, monkeypatch):
    check_writable(tmp_path / "plan.xlsx")
    assert not list(tmp_path.iterdir())
    deny_writing_as_windows_does(tmp_path, monkeypatch)
    with pytest.raises(InputError, match="no permission to write"):
        check_writable(tmp_path / "plan.xlsx")
