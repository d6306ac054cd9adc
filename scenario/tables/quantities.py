"""The units in which a table may state a quantity, and what each comes to in ours."""

import math
import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from ..angles import LATITUDE_LETTERS, LONGITUDE_LETTERS


class Unit(NamedTuple):
    factor: Fraction = Fraction(1)  # one of it, in our unit
    style: str = ""  # "utc" for dates, "dms" for degrees with minutes, or "S" or "W" for degrees counted that way

    def convert(self, value: float) -> float:
        """Rounded once, so that 1.1 min is exactly 66 s."""
        if self.factor == 1 or not abs(value) < 1e100:  # far out of any range, in any unit
            return value
        numerator, denominator = Decimal(repr(value)).as_integer_ratio()
        return numerator * self.factor.numerator / (denominator * self.factor.denominator)


OUR_UNIT, UTC_TIMES = Unit(), Unit(style="utc")


class Quantity(NamedTuple):
    suffix: str  # of the columns that hold it
    examples: str  # of its units
    read_words: Callable[[list[str]], Unit | None]
    letters: str = ""  # the hemispheres of a coordinate

    @property
    def is_angle(self) -> bool:
        return self.suffix == "_deg"

    def unit(self, text: str) -> Unit | None:
        """None if `text` is no unit of this quantity."""
        words = unit_words(text)
        return self.read_words(words) if words else None


def _spelt(spellings: Mapping[str, Fraction | int]) -> dict[str, Fraction]:
    return {word: Fraction(factor) for words, factor in spellings.items() for word in words.split()}


_SECONDS = _spelt(
    {
        "ms msec millisecond milliseconds": Fraction(1, 1000),
        "s sec secs second seconds": 1,
        "min mins minute minutes": 60,
        "h hr hrs hour hours": 3600,
        "d day days": 86400,
    }
)
_METRES = _spelt(
    {
        "m metre metres meter meters masl mamsl": 1,
        "km kilometre kilometres kilometer kilometers": 1000,
        "ft foot feet '": Fraction("0.3048"),
    }
)
_DEGREES = _spelt({"° deg degs degree degrees dd": 1, "rad radian radians": 180 / Fraction(math.pi)})
_GRAMS = _spelt({"g gram grams": 1, "kg": 1000, "t tonne tonnes": 10**6, "lb lbs": Fraction("453.59237")})
_KILOWATT_HOURS = _spelt({"wh": Fraction(1, 1000), "kwh": 1, "mwh": 1000, "gwh": 10**6})
_MULTIPLES = {"": Fraction(1)} | _spelt(
    {"k kilo": 10**3, "m mega": 10**6, "g giga": 10**9, "t tera": 10**12}
    | {"ki kibi": 2**10, "mi mebi": 2**20, "gi gibi": 2**30, "ti tebi": 2**40}
)
_DATA = re.compile(rf"({'|'.join(_MULTIPLES)})(b|bits?|bytes?|(?-i:(?<=[kKMGT])o)|octets?)", re.IGNORECASE)
_CURRENCY = re.compile(r"[A-Z]{3}|(?i:dollars?|euros?)")

# A minus beside S or W tells which way is negative, and must not pass for the letter alone.
_WORD = re.compile(r"(?<!\w)[-−][SW]\b|\b[SW][-−](?!\w)|(?<=[(\[])'(?=[)\]])|[^\W_]+|[°%/]")
_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?=Per[A-Z])")  # of pricePerMin, but not of MiB or kWh
_REMARKS = re.compile(
    r"""(?<![a-z])(
        in(?=[ _]+[^ _)\]]) | size | time | (per[ _]|(?<=/))(image|service) | optional | required | approx
        | dec(imal)? | geodetic | wgs[ _-]?84 | \+[NE]\W+-[SW] | [NE]\+\W+[SW]-
        | a?msl | asl | hae | above[ _](mean[ _])?sea[ _]level | (above[ _])?ellipsoid(al)?
        | usd | eur | gbp
    )(?![a-z])""",
    re.IGNORECASE | re.VERBOSE,
)
_OTHER_UNITS = re.compile(
    r"[a-z]?i?(b|bits?|bytes?|bps|baud|bd|hz|sps)|[cdmn]m|yd|yards?|mi|miles?|nmi|in(ch(es)?)?|[nuµ]s|wk|weeks?|months?"
    r"|yr|years?|grad|gon|mrad|arcmin|arcsec",
    re.IGNORECASE,
)


def without_remarks(text: str) -> str:
    """Leaves out words that change no value, as in `Raw size in MB` and `Altitude (m above sea level)`."""
    return _REMARKS.sub("", _HUMP.sub(" ", text))


def unit_words(text: str) -> list[str]:
    """`(Mbit/s)` and `_Mbit_per_s` both give Mbit, per, s."""
    text = without_remarks(text).replace("º", "°").replace("˚", "°")
    words = ["per" if word.lower() in ("/", "per") else word for word in _WORD.findall(text)]
    return words[:-1] if words[-1:] == ["per"] else words  # what is left of `MB/image`


def _joined(words: list[str]) -> str:
    """`Raw / MB` is one way to give a unit, and `mega bytes` is one word."""
    return "".join(words[1:] if words[:1] == ["per"] else words)


def _from(table: Mapping[str, Fraction], ours: int = 1) -> Callable[[list[str]], Unit | None]:
    def read(words: list[str]) -> Unit | None:
        factor = table.get(_joined(words).lower())
        return None if factor is None else Unit(factor / ours)

    return read


def _size(words: list[str]) -> Unit | None:
    found = _DATA.fullmatch(_joined(words))
    if found is None:
        return None
    is_bits = found[2] == "b" or found[2].lower().startswith("bit")
    return Unit(_MULTIPLES[found[1].casefold()] * (1 if is_bits else 8) / 10**6)


def _rate(words: list[str]) -> Unit | None:
    symbol = _joined(words)
    if symbol.endswith("BPS"):  # capitals throughout, and rates are seldom in bytes
        symbol = symbol.lower()
    if symbol.lower().endswith("ps"):
        return _size([symbol[:-2]])
    size, time_s = _size([word for word in words[:-1] if word != "per"]), _SECONDS.get(words[-1].lower())
    return Unit(size.factor / time_s) if size and time_s else None


def _instant(words: list[str]) -> Unit | None:
    if _joined(words).lower() in ("utc", "utcg", "gmt", "z", "zulu", "iso", "iso8601", "datetime", "timestamp"):
        return UTC_TIMES
    return _from(_SECONDS)(words)


def _price(words: list[str]) -> Unit | None:
    match [word.lower() for word in words if word.lower() in ("per", *_SECONDS) or not _CURRENCY.fullmatch(word)]:
        case ["per", time] if time in _SECONDS:
            return Unit(60 / _SECONDS[time])
    return None


def _intensity(words: list[str]) -> Unit | None:
    text = re.sub(r"co[2₂](eq?)?", " ", " ".join(words).lower())
    match [word for word in text.split() if word not in ("per", "e", "eq")]:
        case [mass, *energy] if mass in _GRAMS and "".join(energy) in _KILOWATT_HOURS:
            return Unit(_GRAMS[mass] / _KILOWATT_HOURS["".join(energy)])
    return None


def _angle(letters: str) -> Quantity:
    hemispheres = {"north": "N", "south": "S", "east": "E", "west": "W"}

    def read(words: list[str]) -> Unit | None:
        words = [hemispheres.get(word.lower(), word.upper()) for word in words if word != "per"]
        named = {word for word in words if word in list(letters)}
        name = "".join(word for word in words if word not in named).lower() or "deg"
        if name in ("dms", "dm", "ddm", "degmin", "degminsec") and not named:
            return Unit(style="dms")
        if name not in _DEGREES:
            return None
        return Unit(_DEGREES[name], letters[1] if letters and named == {letters[1]} else "")

    return Quantity("_deg", "deg or rad", read, letters)


SIZE = Quantity("_mb", "Mb, MB, Gb or GB", _size)
RATE = Quantity("_mbps", "kbps, Mbps, MBps or Gbps", _rate)
PRICE = Quantity("_per_min", "per s, per min or per h", _price)
INSTANT = Quantity("_s", "s, min, h or UTC", _instant)
_COORDINATES = {"lat_deg": _angle(LATITUDE_LETTERS), "lon_deg": _angle(LONGITUDE_LETTERS)}
_BY_SUFFIX = (
    SIZE,
    RATE,
    PRICE,  # before `_min`
    Quantity("_s", "s, min or h", _from(_SECONDS)),
    Quantity("_min", "s, min or h", _from(_SECONDS, 60)),
    Quantity("_cycles", "cycles", _from(_spelt({"cycle cycles": 1}))),
    Quantity("_m", "m, km or ft", _from(_METRES)),
    Quantity("_g_per_kwh", "g/kWh or kg/MWh", _intensity),
    _angle(""),
)


def quantity_of(column: str) -> Quantity | None:
    """Our names end in their unit."""
    return _COORDINATES.get(column) or next((each for each in _BY_SUFFIX if column.endswith(each.suffix)), None)


def is_some_unit(text: str) -> bool:
    """Whether `text` looks like a unit of any quantity, including units that are not read."""
    if _OTHER_UNITS.fullmatch("".join(unit_words(text)[:1])):
        return True
    return any(quantity.unit(text) for quantity in (*_BY_SUFFIX, INSTANT))


def hides_bits_or_bytes(text: str) -> bool:
    """True of `gb` and `MBPS`, whose writer may have paid no heed to case."""
    return any(re.fullmatch(r"[mgt]i?b|[KMGT]?BPS", word) for word in unit_words(text))
