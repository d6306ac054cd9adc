"""Angles as people write them: with minutes and seconds, and with a letter for the hemisphere."""

import re
from fractions import Fraction

LATITUDE_LETTERS, LONGITUDE_LETTERS = "NS", "EW"  # the positive hemisphere comes first
_SYMBOLS = str.maketrans(
    dict.fromkeys("º˚⁰", "°") | dict.fromkeys("′’‘´`ʹ", "'") | dict.fromkeys("″”“ʺ", '"') | dict.fromkeys("−–", "-")
)
_NUMBER = r"[0-9]{1,7}(?:[.,][0-9]{1,30})?"
_HEMISPHERE = r"north|south|east|west|[nsew]"
_ANGLE = re.compile(
    rf"""
    (?P<before>{_HEMISPHERE})? [ ]? (?P<sign>[+-])? [ ]?
    (?P<degrees>{_NUMBER}) (?P<degree_mark>[ ]?(?:°|degrees?|deg|d))?
    (?: (?(degree_mark)[ ]?|[ :-]) (?P<minutes>{_NUMBER}) (?P<minute_mark>[ ]?(?:'|min|(?P<m>m)))?
        (?: (?(minute_mark)[ ]?|[ :-]) (?P<seconds>{_NUMBER}) (?:[ ]?(?:"|''|sec) | (?(m)(?-i:s)|(?!)))? )?
    )?
    [ ]? (?P<after>{_HEMISPHERE})?
    """,
    re.VERBOSE | re.IGNORECASE,
)


def read_angle_deg(text: str, letters: str = "", assumed: str = "") -> float | None:
    """None if `text` is no angle. Raises ValueError, with a clause that follows the text, if it is a faulty one.

    `letters` are the hemispheres that it may name, and `assumed` is the one that applies if it names none.
    """
    found = _ANGLE.fullmatch(" ".join(text.translate(_SYMBOLS).split()))
    if found is None or (found["before"] and found["after"]):
        return None
    letter = (found["before"] or found["after"] or "")[:1].upper()
    if letter and not letters:
        return None
    if letter not in letters:
        raise ValueError(
            f"which has {letter} in place of {' or '.join(letters)}; latitude and longitude may be swapped"
        )
    if found["m"] and found["seconds"] and found.end("seconds") == found.start("after") and letter == "S":
        raise ValueError("in which S may mean seconds or south; write it as 33°09'00\"S or 33°09'00\"N")
    if letter and found["sign"] and (found["sign"] == "-" or letter == letters[1]):
        raise ValueError("which has both a sign and a hemisphere; keep one")
    parts = [part.replace(",", ".") for part in found.group("degrees", "minutes", "seconds") if part]
    if letter and len(parts) == 1 and not found["degree_mark"]:
        parts = _unpacked(parts[0], 2 if letters == LATITUDE_LETTERS else 3)
    size_deg = _degrees(parts)
    if letter:
        return -size_deg if letter == letters[1] else size_deg
    return towards(-size_deg if found["sign"] == "-" else size_deg, assumed)


def towards(angle_deg: float, hemisphere: str) -> float:
    """An angle that a heading counts towards this hemisphere, as degrees north or east."""
    if hemisphere not in ("S", "W"):
        return angle_deg
    if angle_deg < 0:
        raise ValueError(f"which is negative under a heading that says {hemisphere}; keep the sign or the letter")
    return -angle_deg


def _unpacked(number: str, degree_digits: int) -> list[str]:
    """Charts and GPS receivers run the parts together: 330900S, 07040.2W."""
    digits = len(number.partition(".")[0])
    if digits == degree_digits + 2:
        return [number[:degree_digits], number[degree_digits:]]
    if digits == degree_digits + 4:
        return [number[:degree_digits], number[degree_digits : degree_digits + 2], number[degree_digits + 2 :]]
    if digits > 3:
        raise ValueError("whose digits do not divide into degrees, minutes and seconds; put spaces between those")
    return [number]


def _degrees(parts: list[str]) -> float:
    if any("." in part for part in parts[:-1]):
        raise ValueError("which has decimals before its last part; write it as 33°09.5' or 33.158")
    values = [Fraction(part) for part in parts]
    # Rounding makes 60.0 of 59.96 seconds.
    if any(value >= 60 for value in values[1:2]) or any(value > 60 for value in values[2:]):
        raise ValueError("whose minutes and seconds must be below 60; correct it")
    return float(sum(value / 60**place for place, value in enumerate(values)))
