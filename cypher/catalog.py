"""The query library: the files in `library/`, each described by its opening comment.

The comment's first line is the question. A line `// $name: Meaning. Default: value` declares a parameter.
A line `// Where they apply: one, other` names columns that are left out of an answer in which they are always null.
"""

import re
from dataclasses import dataclass

from .loader import FOLDER, statement

_PARAMETER = re.compile(r"^// \$(\w+): (.+?)(?: Default: (\S+))?$", re.MULTILINE)
_OPTIONAL = re.compile(r"^// Where they apply: (.+)$", re.MULTILINE)


@dataclass(frozen=True)
class Parameter:
    name: str
    meaning: str
    default: int | str | None  # None if it must be given; "latest" and "previous" stand for ids of plans


@dataclass(frozen=True)
class Query:
    name: str
    question: str
    parameters: tuple[Parameter, ...]
    text: str  # the whole file, with its comment
    optional_columns: tuple[str, ...] = ()


def library() -> dict[str, Query]:
    """Every query by its name, in alphabetical order."""
    return {name: _read(name) for name in sorted(path.stem for path in (FOLDER / "library").glob("*.cypher"))}


def _read(name: str) -> Query:
    text = statement(f"library/{name}")
    parameters = tuple(
        Parameter(key, meaning, int(default) if default.isdigit() else default or None)
        for key, meaning, default in _PARAMETER.findall(text)
    )
    optional = tuple(column for line in _OPTIONAL.findall(text) for column in line.split(", "))
    return Query(name, text.partition("\n")[0].removeprefix("// "), parameters, text, optional)
