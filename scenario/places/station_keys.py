"""The headings under which a file may give the keys of a station."""

import re
from typing import Any

from ..names import nearest
from ..schema import STATION_TERMS

Row = tuple[str, dict[str, Any]]  # a station's place in its file, and the keys of a Site

POSITION = ("lat_deg", "lon_deg")
SETTINGS = ("alt_m", "min_elevation_deg", *STATION_TERMS)
MASK = "horizon_mask"  # no number, but a file's name or a list of points


def by_heading(**headings: str) -> dict[str, str]:
    return {heading: key for key, spellings in headings.items() for heading in spellings.split()}


# A heading that ends in a unit needs one: `elevation` could be the altitude or the mask, and `setup` be in minutes.
ALIASES = {"elevation_deg": "", "elev_deg": ""} | by_heading(
    lat_deg="lat latitude",
    lon_deg="lon long lng longitude",
    alt_m="alt altitude height elevation_m elev_m",
    min_elevation_deg="min_elevation minimum_elevation min_elev min_el mask elevation_mask",
    horizon_mask="horizon_mask_file horizon_file mask_file azimuth_mask horizon_ma",  # a shapefile keeps ten letters
    antennas="antenna_count number_of_antennas",
    carbon_g_per_kwh="carbon_intensity_g_per_kwh",
    min_contact_s="minimum_contact_s",
)
FALLBACKS = by_heading(
    name="station_name station ground_station_name ground_station site_name site",
    min_elevation_deg="min_horizon minimum_horizon min_elevation_angle minimum_elevation_angle mask_angle "
    "elevation_mask_angle elevation_min elev_min el_min elev_mask el_mask elevation_cutoff",
)
# A map has positions of its own, and numbers its features.
LIST_FALLBACKS = FALLBACKS | by_heading(
    name="label title station_id site_id code id", lat_deg="y point_y", lon_deg="x point_x", alt_m="z point_z"
)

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
