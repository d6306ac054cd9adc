"""Files of the checkout that tests read."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT / "tests/data"
FIXTURES = ROOT / "tests/fixtures"


def case_file(case, name="scenario.toml"):
    return DATA / case / name


def read_manual(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")
