"""What all station files share: the headings that a key may go by, and the checks of count and position."""

import re
from pathlib import Path
from typing import Any

from ...core.errors import InputError
from ..limits import MAX_STATIONS
from ..names import nearest
from ..schema import STATION_TERMS
from .systems import EXPORT

Row = tuple[str, dict[str, Any]]  # a station's place in its file, and the keys of a Site

POSITION = ("lat_deg", "lon_deg")
SETTINGS = ("alt_m", "min_elevation_deg", *STATION_TERMS)
MASK = "horizon_mask"  # no number, but a file's name or a list of points


def _by_heading(**headings: str) -> dict[str, str]:
    return {heading: key for key, spellings in headings.items() for heading in spellings.split()}


# A heading that ends in a unit needs one: `elevation` could be the altitude or the mask, and `setup` be in minutes.
ALIASES = {"elevation_deg": "", "elev_deg": ""} | _by_heading(
    lat_deg="lat latitude lat_d",
    lon_deg="lon long lng longitude lon_d long_d",
    alt_m="alt altitude height elevation_m elev_m",
    min_elevation_deg="min_elevation minimum_elevation min_elev min_el mask elevation_mask",
    horizon_mask="horizon_mask_file horizon_file mask_file azimuth_mask horizon_ma",  # a shapefile keeps ten letters
    antennas="antenna_count number_of_antennas",
    carbon_g_per_kwh="carbon_intensity_g_per_kwh",
    min_contact_s="minimum_contact_s",
)
_NAMES = _by_heading(name="station_name station ground_station_name ground_station site_name site")
FALLBACKS = _by_heading(
    min_elevation_deg="min_horizon minimum_horizon min_elevation_angle minimum_elevation_angle mask_angle "
    "elevation_mask_angle elevation_min elev_min el_min elev_mask el_mask elevation_cutoff",
)
# A map has positions of its own, and numbers its features.
MAP_ALIASES = ALIASES | _NAMES
_OWNERS = ("station", "site", "location")  # as in `Station latitude`
_OWNED = {f"{owner}_{word}": key for owner in _OWNERS for word, key in ALIASES.items() if key in (*POSITION, "alt_m")}
_LIST_ONLY = _by_heading(
    name="label title station_id site_id code id",
    lat_deg="decimal_latitude y point_y y_coord",
    lon_deg="decimal_longitude x point_x x_coord",
    alt_m="z point_z",
)
LIST_FALLBACKS = _NAMES | FALLBACKS | _OWNED | _LIST_ONLY

_LOOKS = {
    r"elev|\balt|mask|height|horizon|cut.?off": "alt_m or min_elevation_deg",
    r"set.?up": "setup_s",
    r"min.*(contact|pass|duration)": "min_contact_s",
    r"price|cost|tariff": "price_per_min",
    r"carbon|co2": "carbon_g_per_kwh",
    r"antennas|dishes": "antennas",
}


def setting_like(heading: str) -> str | None:
    """The setting that an unknown heading may be meant for."""
    if re.search(r"azimuth|terrain|skyline|(horizon|mask).*(file|table|profile)", heading, re.IGNORECASE):
        return MASK
    close = nearest(heading, SETTINGS)
    if close:
        return close if close in STATION_TERMS else "alt_m or min_elevation_deg"
    return next((key for pattern, key in _LOOKS.items() if re.search(pattern, heading, re.IGNORECASE)), None)


def holds_setting(heading: str, value: object) -> bool:
    """Whether a property, or a key of the object that it holds, is named like a setting."""
    return any(map(setting_like, [heading, *(value if isinstance(value, dict) else ())]))


def check_count(path: Path, count: int) -> None:
    if not count:
        raise InputError(f"{path}: there are no stations in it. Add one, with a name, a latitude and a longitude.")
    if count > MAX_STATIONS:
        raise InputError(f"{path}: {count:,} stations are over the limit of {MAX_STATIONS:,}. List fewer.")


def check_position(lat_deg: float, lon_deg: float) -> None:
    """Raises ValueError with the likely cause."""
    for key, value in zip(POSITION, (lat_deg, lon_deg), strict=True):
        if abs(value) > 1000:
            raise ValueError(f"{key} is {value:.13g}, which is not in degrees; if it is in metres, {EXPORT}")
    if abs(lat_deg) > 90:
        raise ValueError(
            f"lat_deg is {lat_deg:.13g}, but must be from -90 to 90; latitude and longitude may be swapped"
        )
    if not -180 <= lon_deg <= 360:
        raise ValueError(f"lon_deg is {lon_deg:.13g}, but must be from -180 to 360")
