"""The value of one cell or property, in our unit."""

import re
from collections.abc import Callable

from ..angles import read_angle_deg, towards
from ..names import quoted
from .instants import EXAMPLE
from .numerals import read_number, split_numeral
from .quantities import INSTANT, OUR_UNIT, PRICE, UTC_TIMES, Quantity, Unit, hides_bits_or_bytes

_CURRENCY = re.compile(r"(US)?\$|[€£¥]|USD|EUR|GBP")  # as a spreadsheet saves a price
ReadNumeral = Callable[[str, Unit], float | None]  # settles the decimal mark, for which the unit may matter


def read_measure(text: str, quantity: Quantity | None, usual: Unit | None, read_numeral: ReadNumeral) -> float:
    """A unit in `text` beats the `usual` one, which is None if the heading gives none.

    Raises ValueError with a clause that follows the text.
    """
    if quantity and quantity.is_angle and (angle_deg := _angle_deg(text, quantity, usual)) is not None:
        return angle_deg
    if quantity == PRICE:
        text = _CURRENCY.sub("", text).strip()
    numeral, rest = split_numeral(text)
    unit = _own_unit(rest, quantity) if numeral and rest else usual
    value = read_numeral(numeral, unit or OUR_UNIT)
    if value is None:
        raise _not_a_number(quantity)
    if unit is None:
        raise ValueError(f"which has no unit; give {quantity and quantity.examples}, in the heading or in each cell")
    if unit.style == UTC_TIMES.style:
        raise ValueError(f"which is a number and not a time in UTC; write one such as {EXAMPLE}")
    return unit.convert(value)


def _own_unit(text: str, quantity: Quantity | None) -> Unit:
    """Of what follows the number in a cell."""
    if quantity is None or not re.match(r"[^\W\d_]|/", text):
        raise _not_a_number(quantity)
    unit = quantity.unit(text)
    if unit is None:
        raise ValueError(f"whose unit {quoted(text)} is not known for it; give it in {quantity.examples}")
    if hides_bits_or_bytes(text):
        raise ValueError(f"which may be in bits or in bytes; write the unit as {quantity.examples}")
    return unit


def _angle_deg(text: str, quantity: Quantity, usual: Unit | None) -> float | None:
    """None for a plain number that has no unit anywhere."""
    numeral, rest = split_numeral(text)
    is_one_number = re.fullmatch(r"[+\-−]?[0-9]*[.,]?[0-9]*([eE].+)?", numeral)
    # Digits are never grouped in an angle, so either mark is a decimal one.
    value = read_number(numeral.replace(",", "."), ".") if is_one_number else None
    if value is None or (rest and not rest.lower().startswith("rad")):
        angle_deg = read_angle_deg(text, quantity.letters, usual.style if usual else "")
        if angle_deg is None:
            raise _not_a_number(quantity)
        return angle_deg
    unit = _own_unit(rest, quantity) if rest else usual
    if unit is None:
        return None
    if unit.style == "dms" and value % 1:
        raise ValueError("which may be degrees, or hold minutes and seconds; write it as 33°09'00\", or as 33.15°")
    return towards(unit.convert(value), unit.style)


def _not_a_number(quantity: Quantity | None) -> ValueError:
    examples = "one such as 12 or 0.5"
    if quantity is None:
        examples += ", without a unit"
    elif quantity == INSTANT:
        examples += f", or a time such as {EXAMPLE}"
    elif quantity.letters:
        examples = "degrees such as -33.15, 33.15 {0} or 33°09'00\"{0}".format(quantity.letters[1])
    return ValueError(f"which is not a number; write {examples}")
