"""Who may import whom. The imports are read from the text, so those in functions and for type checking count too."""

import ast
from functools import cache
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name

import pytest

from tests.support.paths import ROOT

FOLDERS = ["core", "scenario", "cypher", "graph", "planner", "report", "cli", "api"]  # each may use those before it


def within(module, package):
    return f"{module}.".startswith(f"{package}.")


def find_modules(folder, prefix):
    """The path of each module under `folder`, by its dotted name."""
    modules = {}
    for path in folder.rglob("*.py"):
        parts = path.relative_to(folder).with_suffix("").parts
        name = ".".join([prefix, *parts])
        modules[name.removesuffix(".__init__")] = path
    return modules


def named_in_imports(module, path):
    """The full name of all that a module imports, whether that is a module or something in one."""
    package = module if path.stem == "__init__" else module.rpartition(".")[0]
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            origin = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{origin}.{alias.name}" for alias in node.names)


def read_imports(modules):
    """For each of the modules, those among them that it imports."""
    imports = {module: set() for module in modules}
    for module, path in modules.items():
        for name in named_in_imports(module, path):
            target = name if name in modules else name.rpartition(".")[0]
            if target in modules:
                imports[module].add(target)
    return imports


def find_circle(imports):
    try:
        TopologicalSorter(imports).prepare()
    except CycleError as error:
        return error.args[1]
    return []


@cache
def source_imports():
    modules = {}
    for folder in FOLDERS:
        modules |= find_modules(ROOT / folder, f"oecplan.{folder}")
    return read_imports(modules)


def imports_from(package):
    """Pairs of a module in `package` and a module that it imports."""
    imports = source_imports()
    modules = [module for module in imports if within(module, package)]
    assert modules, f"{package} has moved"
    return [(module, target) for module in modules for target in imports[module]]


@pytest.mark.parametrize("folder", FOLDERS)
def test_a_folder_imports_only_from_those_before_it(folder):
    later = FOLDERS[FOLDERS.index(folder) + 1 :]
    pairs = imports_from(f"oecplan.{folder}")
    assert [(module, target) for module, target in pairs if target.split(".")[1] in later] == []


def test_no_modules_import_each_other_in_a_circle():
    assert find_circle(source_imports()) == []


def test_the_verifiers_share_no_code_with_the_planners():
    targets = {target for _, target in imports_from("oecplan.planner.verify")}
    of_planner = {target for target in targets if within(target, "oecplan.planner")}
    assert {target for target in of_planner if not within(target, "oecplan.planner.verify")} == set()


def test_tests_share_code_only_through_support():
    imports = read_imports(find_modules(ROOT / "tests", "tests"))
    pairs = [(module, target) for module, targets in imports.items() for target in targets]
    assert ("tests.test_layout", "tests.support.paths") in pairs
    assert [(module, target) for module, target in pairs if not within(target, "tests.support")] == []


def test_a_circle_is_found_through_every_form_of_import(tmp_path):
    texts = {
        "a.py": "def late():\n    from . import b",
        "b.py": "if TYPE_CHECKING:\n    from .inner import Thing",
        "inner/__init__.py": "from .c import Thing",
        "inner/c.py": "from ..d import Thing",
        "d.py": "import os, top.a",
    }
    (tmp_path / "inner").mkdir()
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    circle = find_circle(read_imports(find_modules(tmp_path, "top")))
    assert set(circle) == {"top.a", "top.b", "top.inner", "top.inner.c", "top.d"}
