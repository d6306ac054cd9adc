"""Small map files, and the outlines that are read from them."""

import io
import zipfile

import shapefile
import shapely

from oecplan.core.progress import HeldWarnings
from oecplan.scenario.places.regions import load_regions
from oecplan.scenario.products import Services

WGS84 = (
    'GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],'
    'PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]'
)


def ring(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def polygon(*rings):
    return {"type": "Polygon", "coordinates": rings}


def outline(file, **keys):
    """The shape that the report's map gets, and the warnings."""
    held = HeldWarnings()
    (target,) = load_regions(Services(regions=[{"file": file, **keys}]), held)
    return shapely.geometry.shape(target.feature["geometry"]), held.warnings


def zipped(files, method=zipfile.ZIP_DEFLATED):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def shapefile_parts(rings_by_name, stem="map", encoding="utf-8"):
    """The contents of a shapefile's files, by name. Each feature has a NAME, and a CODE that counts from 1."""
    parts = {suffix: io.BytesIO() for suffix in ("shp", "shx", "dbf")}
    with shapefile.Writer(**parts, encoding=encoding) as writer:
        writer.field("NAME", "C", 20)
        writer.field("CODE", "N", 3)
        for code, (name, rings) in enumerate(rings_by_name.items(), 1):
            writer.poly(rings)
            writer.record(name, code)
    return {f"{stem}.{suffix}": part.getvalue() for suffix, part in parts.items()} | {f"{stem}.prj": WGS84.encode()}
