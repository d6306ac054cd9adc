"""Users' names for scenarios, satellites and stations: what is allowed, and their order."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase

from .limits import MAX_NAME_LENGTH
from .mission import GROUND_NAME


def clean_name(text: str) -> str:
    """One spelling for names that look alike. Raises ValueError for text that cannot be a name."""
    name = unicodedata.normalize("NFC", text).replace("\xa0", " ").replace("\u200b", "").strip()
    if not name:
        raise ValueError("a name cannot be empty")
    if len(name) > MAX_NAME_LENGTH:
        raise ValueError(f"a name has at most {MAX_NAME_LENGTH} characters; shorten it")
    if any(unicodedata.category(letter) in ("Cc", "Cs") for letter in name):
        raise ValueError("a name cannot hold line breaks or other control characters; remove them")
    return name


def printable_name(text: str) -> str:
    """A name for text that was not written as one, such as a file's. It may be empty."""
    letters = "".join(letter if letter.isprintable() else " " for letter in text[:MAX_NAME_LENGTH])
    return clean_name(letters) if letters.strip() else ""


def satellite_name(text: str) -> str:
    name = clean_name(text)
    if name.casefold() == GROUND_NAME:
        raise ValueError(f"'{GROUND_NAME}' stands for the stations, so it cannot name a satellite; choose another name")
    return name


def natural_order(names: Iterable[str]) -> list[str]:
    """The distinct names, with S2 before S10."""

    def key(name: str) -> tuple[list[str | int], str]:
        parts = re.split(r"([0-9]+)", name.casefold())
        return [int(part) if i % 2 else part for i, part in enumerate(parts)], name

    return sorted(set(names), key=key)


def nearest(word: str, choices: Iterable[str]) -> str | None:
    by_folded = {choice.casefold(): choice for choice in choices}
    close = difflib.get_close_matches(word.casefold(), by_folded, n=1)
    return by_folded[close[0]] if close else None


def quoted(value: object) -> str:
    """A user's value, short and without control characters, for a message."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def listed(items: Sequence[str], most: int = 5) -> str:
    """The first few, and how many more there are."""
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")


def matching(pattern: str, names: Sequence[str]) -> list[int]:
    """The places of the names that fit a pattern with * and ?. Case counts only if something then fits."""
    for fold in (str, str.casefold):
        if found := [i for i, name in enumerate(names) if fnmatchcase(fold(name), fold(pattern))]:
            return found
    return [i for i, name in enumerate(names) if name == pattern]  # such as "SKYSAT [+]", whose brackets are its own
