import os
import stat
import tempfile

import pytest

import qapcore
from qapcore.saving.storage import write_whole

pytestmark = pytest.mark.skipif(os.name == "nt", reason="Windows has no modes")


@pytest.mark.parametrize("mode", [0o600, 0o640, 0o664])
def test_saving_over_a_file_keeps_who_may_read_it(tmp_path, mode):
    (path := tmp_path / "a.xlsx").write_bytes(b"old")
    path.chmod(mode)
    write_whole(path, b"new")
    assert (path.read_bytes(), stat.S_IMODE(path.stat().st_mode)) == (b"new", mode)


def test_a_new_file_gets_the_usual_mode(tmp_path):
    write_whole(tmp_path / "a", b"")
    (tmp_path / "b").touch()
    assert (tmp_path / "a").stat().st_mode == (tmp_path / "b").stat().st_mode


def test_saving_through_a_link_keeps_the_link(tmp_path):
    (real := tmp_path / "real.xlsx").write_bytes(b"old")
    (link := tmp_path / "link.xlsx").symlink_to(real)
    write_whole(link, b"new")
    assert (link.is_symlink(), real.read_bytes()) == (True, b"new")


def test_a_workbook_is_made_without_any_disk(gym, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    qapcore.save(gym, tmp_path / "gym.xlsx")
    assert qapcore.read(tmp_path / "gym.xlsx").programs == gym.programs


def test_the_next_write_removes_the_drafts_of_a_crash_and_nothing_else(tmp_path):
    crashed, in_progress, foreign = (
        tmp_path / name for name in (f".{'a' * 16}.part", f".{'b' * 16}.part", "a.part")
    )
    for path in (crashed, in_progress, foreign):
        path.touch()
    for path in (crashed, foreign):
        os.utime(path, (0, 0))
    write_whole(tmp_path / "a.xlsx", b"")
    assert [path.exists() for path in (crashed, in_progress, foreign)] == [False, True, True]
