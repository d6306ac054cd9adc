"""Country outlines, derived from Natural Earth (public domain) by tools/derive_countries.py."""

import gzip
import json
from functools import cache
from importlib.resources import files
from typing import Any

import shapely

from .geography import Feature, feature

COARSE_DEG = 0.3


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
