"""Derives scenario/places/data/countries.json.gz from Natural Earth's 1:50m countries, which are in the public domain.

npm pack world-atlas@2.0.2 && tar xf world-atlas-2.0.2.tgz && pip install pycountry
python tools/derive_countries.py package/countries-50m.json
"""

import gzip
import json
import sys
from pathlib import Path

import numpy as np
import pycountry
import shapely

from oecplan.scenario.geometry.polygons import flat_polygon

TARGET = Path(__file__).parents[1] / "scenario/places/data/countries.json.gz"
TOLERANCE_DEG = 0.03  # half a second of a low orbit's ground track


def main(source: str) -> None:
    topology = json.loads(Path(source).read_bytes())
    scale, shift = topology["transform"]["scale"], topology["transform"]["translate"]
    arcs = [np.cumsum(arc, axis=0) * scale + shift for arc in topology["arcs"]]

    def ring(numbers):
        points = np.vstack([arcs[n] if n >= 0 else arcs[~n][::-1] for n in numbers]).round(6)
        points[:, 0] = points[:, 0].clip(-179.99999, 179.99999)  # so that every jump across the map is a crossing
        return points

    features, seen = [], set()
    for country in topology["objects"]["countries"]["geometries"]:
        polygons = country["arcs"] if country["type"] == "MultiPolygon" else [country["arcs"]]
        rings = [[ring(numbers) for numbers in polygon] for polygon in polygons]
        # Antarctica's coast is given as a hole in a tiny ring round the pole.
        rings = [polygon[1:] if polygon[0][:, 1].max() < -89 else polygon for polygon in rings]
        shape = shapely.union_all([flat_polygon(polygon).shape for polygon in rings])
        shape = shapely.set_precision(shape.simplify(min(TOLERANCE_DEG, shape.area**0.5 / 10)), 0.001)
        properties = {"name": country["properties"]["name"], "aliases": []}
        # An outlying territory may repeat its country's number, after it.
        if country.get("id") not in seen and (iso := pycountry.countries.get(numeric=country.get("id", ""))):
            seen.add(country["id"])
            names = [getattr(iso, key, None) for key in ("alpha_2", "alpha_3", "name", "common_name", "official_name")]
            properties["aliases"] = sorted(set(filter(None, names)) - {properties["name"]})
        features.append({"type": "Feature", "properties": properties, "geometry": shapely.geometry.mapping(shape)})
    features.sort(key=lambda feature: feature["properties"]["name"])
    collection = {"type": "FeatureCollection", "credit": "Made with Natural Earth", "features": features}
    TARGET.write_bytes(gzip.compress(json.dumps(collection, separators=(",", ":")).encode(), mtime=0))


if __name__ == "__main__":
    main(sys.argv[1])
