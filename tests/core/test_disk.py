import re

import pytest

from oecplan.core.disk import probe_folder, replace_file
from tests.support.paths import ROOT


def test_a_probe_leaves_nothing(tmp_path):
    probe_folder(tmp_path)
    assert list(tmp_path.iterdir()) == []
    with pytest.raises(FileNotFoundError):
        probe_folder(tmp_path / "absent")


def test_a_replaced_file_is_like_any_other(tmp_path):
    plain, replaced = tmp_path / "plain", tmp_path / ("n" * 255)
    plain.touch()
    for content in b"old", b"new":
        replace_file(replaced, content)
    assert replaced.read_bytes() == b"new"
    assert replaced.stat().st_mode == plain.stat().st_mode
    assert set(tmp_path.iterdir()) == {plain, replaced}


def test_a_failed_replacement_leaves_nothing(tmp_path):
    (tmp_path / "folder").mkdir()
    with pytest.raises(IsADirectoryError):
        replace_file(tmp_path / "folder", b"new")
    assert list(tmp_path.iterdir()) == [tmp_path / "folder"]


def test_the_product_never_lets_tempfile_choose_a_name():
    """On Windows it would try a denied folder almost for ever."""
    folders = "core", "scenario", "cypher", "graph", "planner", "report", "cli"
    sources = [path for folder in folders for path in (ROOT / folder).rglob("*.py")]
    assert ROOT / "core/disk.py" in sources
    assert [path for path in sources if re.search(rb"mk[sd]temp|Temporary(File|Directory)", path.read_bytes())] == []
