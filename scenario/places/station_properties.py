"""The settings of a station, from the properties of a feature or the keys of a JSON object."""

import math
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

from ..names import clean_name, quoted
from ..tables.headings import Headings, Meaning
from ..tables.measures import read_measure
from ..tables.numerals import read_number
from ..tables.quantities import Unit, quantity_of
from .station_keys import MASK, POSITION, SETTINGS, setting_like

Claims = list[tuple[str, Meaning, object]]  # properties that stand for one key: heading, meaning and value


class Properties:
    """Reads those of one file's stations, and remembers what to warn of. Its errors are ValueErrors."""

    def __init__(self, aliases: Mapping[str, str], fallbacks: Mapping[str, str]) -> None:
        self._headings = Headings(("name", *POSITION, *SETTINGS, MASK), aliases, fallbacks)
        self._meaning = cache(self._headings.meaning)
        self._column_of_units = cache(self._headings.column_of_units)
        self.unused: dict[str, object] = {}  # with a value that each had

    def by_key(self, properties: Mapping[str, object]) -> dict[str, Claims]:
        """For each key that is given, the properties that have the best claim to it."""
        given = {heading: value for heading, value in properties.items() if not _is_empty(value)}
        units = {key: given.pop(heading) for heading in list(given) if (key := self._column_of_units(heading))}
        claims: Claims = []
        for heading, stated in given.items():
            meaning, value = self._meaning(heading), stated
            if meaning and meaning.column in units:
                value = f"{stated} {units[meaning.column]}"
            if meaning and not meaning.unit:
                meaning = self._headings.with_units_in(heading, [str(value)])
            if meaning and meaning.applies_to([str(value)]):
                claims.append((heading, meaning, value))
            else:
                self.unused.setdefault(heading, value)
        best: dict[str, Claims] = {}
        for heading, meaning, value in sorted(claims, key=lambda claim: claim[1].rank):
            equals = best.setdefault(meaning.column, [])
            if equals and equals[0][1].rank != meaning.rank:
                self.unused.setdefault(heading, value)
            else:
                equals.append((heading, meaning, value))
        return best

    def settings(self, given: Mapping[str, Claims], keys: Iterable[str]) -> dict[str, Any]:
        """The values of those `keys` that are given."""
        found = {}
        for key in keys:
            values = [self._value(*claim) for claim in given.get(key, [])]
            for other in values:
                if other != values[0]:
                    raise ValueError(f"{key} is given twice, as {quoted(values[0])} and {quoted(other)}; keep one")
                found[key] = other
        return found

    @staticmethod
    def _value(heading: str, meaning: Meaning, value: object) -> object:
        if meaning.fault:
            raise ValueError(f"{quoted(heading)} {meaning.fault}")
        return value if meaning.column == MASK else read_value(meaning, value)

    def key_of(self, heading: str) -> str | None:
        meaning = self._meaning(heading)
        return meaning.column if meaning and not meaning.fault else None

    def not_used(self, heading: str) -> str:
        meaning = self._meaning(heading)
        if meaning and meaning.unit and not meaning.fault:
            return f"{quoted(heading)} is not used, as another gives {meaning.column}."
        meant = setting_like(heading)
        return f"{quoted(heading)} is not used." + (f" Did you mean {meant}?" if meant else "")


def _is_empty(value: object) -> bool:
    """Python writes NaN for a number that a table lacks."""
    return value is None or not str(value).strip() or (isinstance(value, float) and math.isnan(value))


def read_value(meaning: Meaning, value: object) -> float:
    def read_numeral(text: str, _: Unit) -> float | None:
        return None if "," in text else read_number(text, ".")

    try:
        return read_measure(str(value).strip(), quantity_of(meaning.column), meaning.unit, read_numeral)
    except ValueError as error:
        raise ValueError(f"{meaning.column} is {quoted(value)}, {error}") from None


def read_name(value: object) -> str:
    try:
        if type(value) not in (str, int):
            raise ValueError("write it as text")
        return clean_name(str(value))
    except ValueError as error:
        raise ValueError(f"name is {quoted(value)}: {error}") from None
