import ast
import re
import tomllib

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


def calls_tempfile_in_a_folder(path):
    calls = [ast.unparse(node) for node in ast.walk(ast.parse(path.read_bytes())) if isinstance(node, ast.Call)]
    return any(re.match(r"[\w.]*(mk[sd]temp|TemporaryFile|TemporaryDirectory)\(.*\bdir=", call) for call in calls)


def test_tempfile_is_never_given_a_folder():
    """On Windows it would try a denied one almost for ever. Its own folder it has checked."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    folders = project["tool"]["setuptools"]["package-dir"].values()
    sources = [path for folder in folders for path in (ROOT / folder).rglob("*.py") if b"tempfile" in path.read_bytes()]
    assert ROOT / "core/disk.py" in sources
    assert list(filter(calls_tempfile_in_a_folder, sources)) == []
