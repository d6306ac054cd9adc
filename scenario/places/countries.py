"""Country outlines, derived from Natural Earth (public domain) by tools/derive_countries.py."""

import gzip
import json
import re
import unicodedata
from functools import cache
from importlib.resources import files
from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from ...core.errors import InputError
from ..names import nearest, quoted
from .geography import Feature, feature

COARSE_DEG = 0.3
# Names in common use that neither Natural Earth nor ISO 3166 has.
_EVERYDAY = {
    "Bosnia and Herz.": ("Bosnia", "Bosnia-Herzegovina"),
    "Cabo Verde": ("Cape Verde",),
    "Congo": ("Congo-Brazzaville",),
    "Côte d'Ivoire": ("Ivory Coast",),
    "Dem. Rep. Congo": ("Democratic Republic of the Congo", "DR Congo", "DRC", "Congo-Kinshasa"),
    "Falkland Is.": ("Falkland Islands", "Falklands"),
    "Kosovo": ("XK", "XKX"),
    "Macao": ("Macau",),
    "Myanmar": ("Burma",),
    "N. Cyprus": ("Northern Cyprus",),
    "Netherlands": ("Holland",),
    "South Korea": ("Republic of Korea",),
    "Timor-Leste": ("East Timor",),
    "United Arab Emirates": ("UAE",),
    "United Kingdom": ("UK", "Britain", "Great Britain"),
    "Vatican": ("Vatican City", "Holy See"),
    "eSwatini": ("Swaziland",),
}


@cache
def _countries() -> list[dict[str, Any]]:
    packed = files(__package__).joinpath("data/countries.json.gz").read_bytes()
    return list(json.loads(gzip.decompress(packed))["features"])


def country_features() -> list[Feature]:
    """Outlines coarse enough for a map of the world, without the smallest islands."""
    features = []
    for country in _countries():
        parts = shapely.get_parts(shapely.geometry.shape(country["geometry"]))
        if large := [part.simplify(COARSE_DEG) for part in parts if part.area > COARSE_DEG]:
            features.append(feature(country["properties"]["name"], shapely.MultiPolygon(large)))
    return features


def find_country(name: str) -> tuple[str, BaseGeometry]:
    """The name and flat outline of the country with this name or ISO 3166 code."""
    known = {
        _folded(spelling): (spelling, country)
        for country in _countries()
        for own in [country["properties"]["name"]]
        for spelling in (*country["properties"]["aliases"], *_EVERYDAY.get(own, ()), own)
    }
    if _folded(name) not in known:
        close = nearest(_folded(name), [key for key in known if len(key) > 3])
        hint = f"Did you mean {known[close][0]}? Otherwise give" if close else "Give"
        raise InputError(
            f"services.regions: no country is called {quoted(name)}. "
            f"{hint} an English name, an ISO code such as IT or ITA, a bbox, or a map file such as area.kml."
        )
    country = known[_folded(name)][1]
    return country["properties"]["name"], shapely.geometry.shape(country["geometry"])


def _folded(name: str) -> str:
    """Without case, accents, punctuation, spaces or "the"."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", name.casefold()) if not unicodedata.combining(c))
    words = re.findall(r"[^\W_]+", letters.replace("&", " and "))
    return "".join("saint" if word == "st" and len(words) > 1 else word for word in words if word != "the")
