"""The example and the names in docs/python.md."""

import importlib
import re
from inspect import signature

import oecplan
from tests.support.paths import read_manual

MANUAL = read_manual("python.md")


def test_the_manuals_examples_run(neo4j_env, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    first, of_a_dict, of_the_store = {}, {}, {}
    examples = re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL)
    for example, names in zip(examples, [first, of_a_dict, of_the_store], strict=True):
        exec(example, names)
    assert first["again"].plan == first["result"].plan
    assert len(first["links"]) == 3
    assert of_a_dict["result"].summary()["delivered"] == 20
    assert of_the_store["plans"].set_index("plan").saving_pct[first["result"].plan_id] == first["saving"]


def test_the_manual_lists_the_arguments_of_each_call():
    rows = re.findall(r"^\| `(\w+)\((.*?)\)` \| .*? \| (.*) \|$", MANUAL, re.MULTILINE)
    assert len(rows) == 6
    for name, first, others in rows:
        listed = {*first.split(", "), *re.findall(r"`(\w+)`", others)} - {"Result"}
        assert listed == set(signature(getattr(oecplan, name)).parameters) - {"verbose", "values"}


def test_the_public_names_exist():
    rows = re.findall(r"^\| `(\w+\.[\w.]+)` \| (.*?) \|", MANUAL, re.MULTILINE)
    assert rows
    for module, names in rows:
        assert set(re.findall(r"\w+", names)) <= set(dir(importlib.import_module(f"oecplan.{module}")))
