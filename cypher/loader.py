"""Reads the Cypher statements that ship with the package."""

from functools import cache
from pathlib import Path

FOLDER = Path(__file__).parent


@cache
def statement(name: str) -> str:
    """The text of a `.cypher` file, named by its path without the suffix: "store/lock"."""
    return (FOLDER / f"{name}.cypher").read_text(encoding="utf-8")


def statements(name: str) -> list[str]:
    """The statements of a file that holds several, each ended by a semicolon at the end of a line."""
    return [text.strip() for text in statement(name).split(";\n") if text.strip()]
