"""The value of one cell or property, in our unit."""

import re
from collections.abc import Callable

from ..angles import LATITUDE_LETTERS, read_angle_deg, towards
from ..names import quoted
from .instants import EXAMPLE
from .numerals import read_number, split_numeral
from .quantities import INSTANT, UTC_TIMES, Quantity, Unit, hides_bits_or_bytes

ReadNumeral = Callable[[str, Unit], float | None]  # settles the decimal mark, for which the unit may matter


def read_measure(text: str, quantity: Quantity | None, usual: Unit | None, read_numeral: ReadNumeral) -> float:
    """A unit in `text` beats the `usual` one, which is None if the heading gives none.

    Raises ValueError with a clause that follows the text.
    """
    if quantity and quantity.is_angle and (angle_deg := _angle_deg(text, quantity, usual)) is not None:
        return angle_deg
    numeral, rest = split_numeral(text)
    unit = usual if not rest else quantity.unit(rest) if quantity else None
    value = read_numeral(numeral, unit or Unit())
    if value is None or (rest and not (quantity and re.match(r"[^\W\d_]|[/$€£]", rest))):
        raise ValueError(f"which is not a number; {_how_to_write(quantity)}")
    if unit is None:
        assert quantity
        found = f"whose unit {quoted(rest)} is not known for it" if rest else "which has no unit"
        raise ValueError(f"{found}; give one of {quantity.examples}, in the heading or in each cell")
    if unit == UTC_TIMES:
        raise ValueError(f"which is a number and not a time in UTC; write one such as {EXAMPLE}")
    if hides_bits_or_bytes(rest):
        raise ValueError(f"which may be in bits or in bytes; write the unit as one of {quantity and quantity.examples}")
    return unit.convert(value)


def _angle_deg(text: str, quantity: Quantity, usual: Unit | None) -> float | None:
    """Digits are never grouped in an angle, so either decimal mark will do."""
    numeral, rest = split_numeral(text)
    unit = quantity.unit(rest) if rest.lower().startswith("rad") else None if rest else usual
    value = (
        read_number(numeral, "," if "," in numeral else ".") if re.fullmatch(r"[^ .,]*[.,]?[^ .,]*", numeral) else None
    )
    if value is not None and not rest and unit is None:
        return None
    if value is None or unit is None:
        angle_deg = read_angle_deg(text, quantity.letters, usual.style if usual else "")
        if angle_deg is None:
            raise ValueError(f"which is not a number; {_how_to_write(quantity)}")
        return angle_deg
    if unit.style == "dms" and value % 1:
        raise ValueError("which may be degrees, or hold minutes and seconds; write it as 33°09'00\", or as 33.15°")
    return towards(unit.convert(value), unit.style)


def _how_to_write(quantity: Quantity | None) -> str:
    if quantity is None:
        return "write one such as 12 or 0.5, without a unit"
    if quantity.letters:
        return "write degrees such as " + (
            "-33.15, 33.15 S or 33°09'00\"S"
            if quantity.letters == LATITUDE_LETTERS
            else "-70.67, 70.67 W or 70°40'12\"W"
        )
    return "write one such as 12 or 0.5" + (f", or a time such as {EXAMPLE}" if quantity == INSTANT else "")
