"""The coordinate systems that are read: longitude and latitude on WGS-84, or on a datum within metres of it."""

import math
import re
from pathlib import Path

from ...core.errors import InputError
from ..names import quoted
from .epsg import NEAR_WGS84

EXPORT = "export the file in WGS-84 longitude and latitude (EPSG:4326)"
_NAMES = re.compile(
    r"CRS:?8[34]"
    r"|^WGS\W?(19)?84$"
    r"|^\+PROJ=(LONGLAT|LATLONG)\+(ELLPS=WGS84\+)?DATUM=(WGS84|NAD83)"
    r"|^PROJECTIONGEOGRAPHICDATUM(WGS84|NAD83)"  # ArcInfo's older .prj
)
_NUMBER = r"([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:E[-+]?\d+)?)"
# These use the modern ellipsoid, but do not centre it on the Earth.
_SHIFTED = re.compile(r"GGRS|GREEK|ISRAEL|IGD?.?05|KUDAMS|KUWAIT.?UTILITY|OUVEA|VN.?2000|VIETNAM|GCJ|BD.?09")


def check_system(where: Path | str, system: str) -> None:
    """For a name such as EPSG:4326, or the well-known text of a .prj file, which often has no code."""
    text = re.sub(r"\s", "", system).upper()
    if described := re.match(r'\s*\w+\s*\[\s*"([^"]*)"', system):
        if re.search(r"PROJ(CS|CRS|ECTEDCRS)\[", text):
            raise _refusal(where, described[1], "projected")
        if not _agrees(text):
            raise _refusal(where, described[1], "not known to agree with WGS-84")
    elif not _NAMES.search(text) and NEAR_WGS84.isdisjoint(re.findall(r"(?<![\d=.])\d+", system)):
        raise _refusal(where, system.strip(), "projected, or is not known to agree with WGS-84")


def _agrees(text: str) -> bool:
    def numbers(keyword: str, count: int) -> list[float]:
        found = re.search(keyword + f",{_NUMBER}" * count, text)
        return [float(number) for number in found.groups()] if found else []

    radius_m, inverse_flattening = numbers(r'(?:SPHEROID|ELLIPSOID)\["[^"]*"', 2) or (0, 0)
    (meridian,) = numbers(r'PRIMEM\["[^"]*"', 1) or (0,)
    (unit_rad,) = numbers(r'(?<!LENGTH)UNIT\["[^"]*"', 1) or (0,)
    shift = re.search(rf"TOWGS84\[{_NUMBER},{_NUMBER},{_NUMBER}", text)
    shift_m = math.hypot(*map(float, shift.groups())) if shift else 0
    is_modern = abs(radius_m - 6_378_137) <= 1 and abs(inverse_flattening - 298.257) < 0.001
    is_in_degrees = meridian == 0 and math.isclose(unit_rad, math.radians(1), rel_tol=1e-4)
    return is_modern and is_in_degrees and shift_m < 10 and not _SHIFTED.search(text)


def _refusal(where: Path | str, name: str, fault: str) -> InputError:
    return InputError(f"{where}: its coordinate system is {quoted(name)}, which is {fault}; {EXPORT}.")
