"""The text in a node's circle in Neo4j Browser, which breaks lines only at spaces and drops a word that is too wide."""

import re
from functools import cache

# These fit the circle and the font of oecplan.grass, with a line left for the cycle.
_LINE_EM = 7.0
_LINES = 3


def caption(name: str, cycle: int) -> str:
    return f"{_fitted(name)} · cycle {cycle}"


@cache
def _fitted(name: str) -> str:
    """With a space wherever a line must break. A long name loses its middle, since its end tells it from others."""
    lines = _wrapped(name)
    if len(lines) > _LINES:
        ending = _first_line("…" + name[::-1])[:0:-1].strip()
        lines = [*lines[: _LINES - 1], f"…{ending}"]
    return " ".join(lines)


def _wrapped(text: str) -> list[str]:
    lines = []
    while text:
        line = _first_line(text)
        if line != text:
            at_space = re.match(r".+ ", text[: len(line) + 1])
            at_dash = re.match(r".+[-_/]", line)
            line = (at_space or at_dash or [line])[0]
        lines.append(line.strip())
        text = text[len(line) :]
    return lines


def _first_line(text: str) -> str:
    width_em = 0.0
    for length, letter in enumerate(text):
        width_em += _width_em(letter)
        if width_em > _LINE_EM:
            return text[:length]
    return text


def _width_em(letter: str) -> float:
    """On the wide side, for a font without serifs."""
    if letter in "MWmw@%" or not letter.isascii():
        return 1.0
    return 0.75 if letter.isupper() else 0.6
