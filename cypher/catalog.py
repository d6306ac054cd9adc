"""The query library: the files in `library/`, each described by its opening comment.

The comment's first line is the question. A line `// $name: Meaning. Default: value` declares a parameter.
A line `// Where they apply: one, other` names columns that are left out of an answer in which they are always null.
"""

import re
from dataclasses import dataclass

from ..core.errors import InputError
from .loader import FOLDER, statement

TEXT_PARAMETERS = ("plan", "baseline", "satellite")  # whatever they look like: a satellite may be named 25544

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


def find_query(text: str) -> Query | None:
    """The library's query of that name, or None for Cypher. Raises InputError for a name that it lacks."""
    queries, name = library(), text.strip()
    if name in queries:
        return queries[name]
    if not re.fullmatch(r"[\w./-]+", name) and "-".join(name.lower().split()) not in queries:
        return None

    from ..scenario.names import nearest, quoted  # slow to load, and listing the library does without

    with_word = [known for known in queries if name.lower() in known.split("-")]
    close = min(with_word, key=lambda known: known.count("-"), default=None) or nearest(name, queries)
    hint = f" Did you mean {close}?" if close else ""
    raise InputError(f"The library has no query {quoted(name)}.{hint} `oecplan query` lists them all.")


def _read(name: str) -> Query:
    text = statement(f"library/{name}")
    parameters = tuple(
        Parameter(key, meaning, int(default) if default.isdigit() else default or None)
        for key, meaning, default in _PARAMETER.findall(text)
    )
    optional = tuple(column for line in _OPTIONAL.findall(text) for column in line.split(", "))
    return Query(name, text.partition("\n")[0].removeprefix("// "), parameters, text, optional)
