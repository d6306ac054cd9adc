"""Which column a heading stands for, and in which unit."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from ..names import quoted
from .numerals import is_numeral, split_numeral
from .quantities import (
    INSTANT,
    OUR_UNIT,
    RATE,
    SIZE,
    Quantity,
    Unit,
    hides_bits_or_bytes,
    is_some_unit,
    quantity_of,
    unit_words,
    without_remarks,
)

_LONGEST = 100  # characters of a heading
_WORD_END = re.compile(r"(?<=[^\W_])(?![^\W_])|(?<=[a-z])(?=[A-Z])")
_BRACKET = re.compile(r"[\s_:,]*[(\[{/]")
# After the start of a heading, these tell of another column, as in `rate_source`. Any other word is taken for a unit.
_NO_UNITS = re.compile(
    r"id|no|nr|num(ber)?|name|code|index|idx|type|kind|class|mode|level|tier|flag|status|source|src|ref|by|at|on|to"
    r"|min|max|mean|avg|total|sum|count|old|new|err(or)?|std|sigma|accuracy|precision|quality|offset|margin|limit"
    r"|factor|ratio|width|height|bands?|channel|version|year|cost|fee|tax|cycle|slot|utc|units?",
    re.IGNORECASE,
)
_ABOVE_GROUND = re.compile(r"(?<![a-z])(agl|above.ground)", re.IGNORECASE)  # such a height is no altitude


class Meaning(NamedTuple):
    column: str
    unit: Unit | None = OUR_UNIT  # None if the heading leaves it open, as `Rate` does
    is_stated: bool = True  # False if the unit is only the usual one, as for `Altitude`
    fallback: int = 0  # its place among the fallbacks, from 1
    fault: str = ""  # why its unit cannot be read
    doubt: str = ""  # how a unit was read whose case may mislead

    @property
    def rank(self) -> tuple[bool, bool, int, bool]:
        """Of several headings for one column, the least is used."""
        return bool(self.fault), self.unit is None, self.fallback, self.unit != OUR_UNIT

    def applies_to(self, cells: Sequence[str]) -> bool:
        """False if a column with these cells is taken for something else: it has no unit, or no number to take one."""
        if self.fault:
            return any(map(is_numeral, dict.fromkeys(cells)))
        return self.unit is not None or not self.is_stated


class _Stem(NamedTuple):
    """The start of a heading, which a unit may follow."""

    quantity: Quantity
    alone: Meaning


class Headings:
    """The headings by which some columns may go. The arguments are those of `read_table`."""

    def __init__(
        self,
        columns: Sequence[str],
        aliases: Mapping[str, str] | None = None,
        fallbacks: Mapping[str, str] | None = None,
        instants: Collection[str] = (),
    ) -> None:
        self.quantities = {
            column: quantity
            for column in columns
            if (quantity := INSTANT if column in instants else quantity_of(column))
        }
        self._whole: dict[str, Meaning] = {}
        self._stems: defaultdict[str, list[_Stem]] = defaultdict(list)
        for name, column in [*(aliases or {}).items(), *zip(columns, columns, strict=True)]:
            self._add(name, Meaning(column))
        for place, (name, column) in enumerate((fallbacks or {}).items(), 1):
            self._add(name, Meaning(column, fallback=place))
        for stems in self._stems.values():
            stems.sort(key=lambda stem: stem.alone.unit is None)

    def _add(self, name: str, meaning: Meaning) -> None:
        quantity = self.quantities.get(meaning.column) if meaning.column else quantity_of(name)
        if quantity is None:
            self._whole[_letters(name)] = meaning
        elif name.endswith(quantity.suffix):
            self._stems[_letters(name.removesuffix(quantity.suffix))].append(
                _Stem(quantity, meaning._replace(unit=None))
            )
        else:
            self._stems[_letters(name)].append(_Stem(quantity, meaning._replace(is_stated=False)))

    def meaning(self, heading: str) -> Meaning | None:
        """None for a heading of no column."""
        if len(heading) > _LONGEST:
            return None
        return self._whole.get(_letters(heading)) or self._measured(heading)

    def _measured(self, heading: str) -> Meaning | None:
        faulty = None
        for end in reversed([found.start() for found in _WORD_END.finditer(heading)]):
            rest = heading[end:]
            stems = self._stems.get(_letters(heading[:end]), [])
            for stem in stems:
                if meaning := _with_unit(stem, heading, rest):
                    return meaning if meaning.column else None
            if stems and not faulty and _is_meant_as_unit(heading[:end], rest):
                faulty = _unknown_unit([stem for stem in stems if stem.alone.column], rest)
        return faulty

    def with_unit_below(self, heading: str, text: str) -> Meaning | None:
        """The meaning of a heading whose unit stands apart from it."""
        meaning = self.meaning(heading)
        if meaning is None or meaning.fault or meaning.column not in self.quantities:
            return meaning
        if meaning.unit is None or not meaning.is_stated:
            return self.meaning(f"{heading} ({text})")
        if self.quantities[meaning.column].unit(text) == meaning.unit:
            return meaning._replace(doubt="")
        return meaning._replace(fault=f"states another unit than the {quoted(text)} below it. Keep one")

    def with_units_in(self, heading: str, cells: Sequence[str]) -> Meaning | None:
        """The meaning of a heading such as `Deadline`, which may depend on the units in its cells."""
        meaning = self.meaning(heading)
        if meaning is None or meaning.unit or meaning.fault:
            return meaning
        units = (rest for numeral, rest in map(split_numeral, dict.fromkeys(cells)) if numeral and rest)
        for unit in islice(units, 10):
            if (own := self.with_unit_below(heading, unit)) and own.unit and not own.fault:
                return own._replace(unit=None, is_stated=False, doubt="")
        return meaning

    def column_of_units(self, heading: str) -> str | None:
        """The column whose units stand under a heading such as `alt_unit`."""
        found = re.fullmatch(r"(.+?)[ _]?units?", heading.strip()[:_LONGEST], re.IGNORECASE)
        meaning = self.meaning(found[1]) if found else None
        return meaning.column if meaning and meaning.column in self.quantities else None


def _letters(heading: str) -> str:
    return re.sub(r"[\W_]+", "", heading.casefold())


def _with_unit(stem: _Stem, heading: str, rest: str) -> Meaning | None:
    """`rest` is what follows the stem in the heading."""
    if not unit_words(rest):
        return stem.alone
    ours, bracket, remark = rest.replace("[", "(").partition("(")
    is_our_suffix = _letters(ours) == _letters(stem.quantity.suffix)
    unit = stem.quantity.unit(rest)
    if unit is None and is_our_suffix and stem.quantity.unit(ours) == stem.quantity.unit(remark):  # raw_mb (Mb)
        unit, rest = stem.quantity.unit(remark), bracket + remark
    if unit is None:
        return None
    is_doubtful = hides_bits_or_bytes(rest)
    if heading.isupper() and stem.quantity in (SIZE, RATE):
        is_doubtful = re.search(r"B(PS)?(?![A-Z])", rest) is not None
        if is_our_suffix and not bracket:  # RAW_MB is our own name, in capitals
            unit = OUR_UNIT
    elif is_our_suffix and ours.islower():
        is_doubtful = False
    return stem.alone._replace(unit=unit, is_stated=True, doubt=_doubt(stem.quantity, unit) if is_doubtful else "")


def _doubt(quantity: Quantity, unit: Unit) -> str:
    symbols = [prefix + letter for prefix in ("", *"kMGT", "Ki", "Mi", "Gi", "Ti") for letter in "bB"]
    tail = "ps" if quantity == RATE else ""
    symbol = next((each for each in symbols if quantity.unit(each + tail) == unit), None)
    if symbol is None:
        return ""
    taken, other = ("bits", "bytes") if symbol.endswith("b") else ("bytes", "bits")
    twin = symbol[:-1] + symbol[-1].swapcase()
    return f"is read as {symbol}{tail}, in {taken}. Write the unit as {symbol}{tail}, or as {twin}{tail} for {other}"


def _is_meant_as_unit(start: str, rest: str) -> bool:
    """True of `Rate (baud)` and `rate_foo`, but not of `rate_source`, `Altitude of mast` or `x_band`."""
    if _ABOVE_GROUND.search(rest):
        return False
    if _BRACKET.match(without_remarks(rest)) or re.match(r"(?i)( size| time)? in ", rest):
        return True
    first, *others = unit_words(rest)
    if _NO_UNITS.fullmatch(first):
        return False
    return first in ("%", "per") or is_some_unit(first) or (first.isalpha() and not others and len(start) > 1)


def _unknown_unit(stems: list[_Stem], rest: str) -> Meaning | None:
    if not stems:
        return None
    known = "; or ".join(dict.fromkeys(stem.quantity.examples for stem in stems))
    unit = quoted(rest.strip(" _:,()[]{}"))
    fault = f"has the unit {unit}, which is not known for it. Give it in {known}, or rename it if it is something else"
    return stems[0].alone._replace(fault=fault)
