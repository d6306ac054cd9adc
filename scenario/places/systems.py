"""The coordinate systems that are read: longitude and latitude on WGS-84, or on a datum within metres of it."""

import math
import re
from pathlib import Path

from ...core.errors import InputError
from ..names import quoted

EXPORT = "export the file in WGS-84 longitude and latitude (EPSG:4326)"
_EPSG_CODES = {
    "WGS-84": (4326, 4979),
    "ITRF": (8999, 9000, 9990),
    "ETRS89 and its national forms": (4258, 4937, 4171, 4619, 6706),
    "NAD83": (4269, 4152, 4617, 4759, 6318),
    "SIRGAS 2000": (4674,),
    "GDA94 and GDA2020": (4283, 7844),
    "NZGD2000": (4167,),
    "CGCS2000": (4490,),
    "JGD2000 and JGD2011": (4612, 6668),
    "Korea 2000": (4737,),
    "Hartebeesthoek94": (4148,),
}
_CODES = "|".join(str(code) for codes in _EPSG_CODES.values() for code in codes)
_KNOWN_NAME = re.compile(rf"CRS:?8[34]|\b({_CODES})\b", re.IGNORECASE)
_NUMBER = r"([-+]?\d+(?:\.\d*)?(?:E[-+]?\d+)?)"
# These use the modern ellipsoid, but do not centre it on the Earth.
_SHIFTED = re.compile(r"GGRS|GREEK|ISRAEL|IGD05|GCJ|BD.?09")


def check_named_system(where: Path | str, name: object) -> None:
    """For a name such as EPSG:4326."""
    if not _KNOWN_NAME.search(str(name)):
        raise _refusal(where, name, "projected, or is not known to agree with WGS-84")


def check_described_system(where: Path | str, text: str) -> None:
    """For the well-known text of a .prj file, which often has no code."""
    name = next(iter(re.findall(r'"([^"]*)"', text)), text.strip())
    text = re.sub(r"\s", "", text).upper()
    if re.match(r"PROJECTIONGEOGRAPHICDATUM(WGS84|NAD83)", text):  # ArcInfo's older form
        return
    if re.search(r"PROJ(CS|CRS|ECTEDCRS)\[", text):
        raise _refusal(where, name, "projected")
    if not (re.search(r"GEO(GCS|GCRS|DCRS|GRAPHICCRS)\[", text) and _agrees(text)):
        raise _refusal(where, name, "not known to agree with WGS-84")


def _agrees(text: str) -> bool:
    def numbers(keyword: str, count: int) -> list[float]:
        found = re.search(keyword + f",{_NUMBER}" * count, text)
        return [float(number) for number in found.groups()] if found else []

    radius_m, inverse_flattening = numbers(r'(?:SPHEROID|ELLIPSOID)\["[^"]*"', 2) or (0, 0)
    (meridian,) = numbers(r'PRIMEM\["[^"]*"', 1) or (0,)
    (unit_rad,) = numbers(r'(?<!LENGTH)UNIT\["[^"]*"', 1) or (0,)
    shift = re.search(rf"TOWGS84\[{_NUMBER},{_NUMBER},{_NUMBER}", text)
    shift_m = math.hypot(*map(float, shift.groups())) if shift else 0
    is_modern = radius_m == 6_378_137 and abs(inverse_flattening - 298.257) < 0.001
    is_in_degrees = meridian == 0 and math.isclose(unit_rad, math.radians(1), rel_tol=1e-4)
    return is_modern and is_in_degrees and shift_m < 10 and not _SHIFTED.search(text)


def _refusal(where: Path | str, name: object, fault: str) -> InputError:
    return InputError(f"{where}: its coordinate system is {quoted(name)}, which is {fault}; {EXPORT}.")
