"""The example and the names in docs/python.md."""

import importlib
import re

from tests.support.paths import read_manual

MANUAL = read_manual("python.md")


def test_the_manuals_example_runs(neo4j_env, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(re.search(r"```python\n(.*?)```", MANUAL, re.DOTALL)[1], names)
    assert names["again"].plan == names["result"].plan


def test_the_public_names_exist():
    rows = re.findall(r"^\| `([\w.]+)` \| (.*?) \|", MANUAL, re.MULTILINE)
    assert rows
    for module, names in rows:
        assert set(re.findall(r"\w+", names)) <= set(dir(importlib.import_module(f"oecplan.{module}")))
