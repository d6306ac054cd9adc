"""Finds a day's passes with `oecplan`, `skyfield` or `brahe`. Prints JSON rows of satellite, station, start and end."""

import json
import sys
from datetime import datetime, timedelta
from pathlib import Path

DAY_S = 86_400
MASK_DEG = 5.0


def with_oecplan(elements, sites, start):
    from oecplan.scenario.elements.orbits import load_orbits
    from oecplan.scenario.geometry.passes import find_passes
    from oecplan.scenario.mission import Station

    orbits = load_orbits(elements, (), (), start, DAY_S)
    stations = [Station(name="", lat_deg=lat, lon_deg=lon, alt_m=0, min_elevation_deg=MASK_DEG) for lon, lat in sites]
    found = find_passes(orbits, stations, DAY_S)
    columns = (found.source, found.target, found.start_s, found.end_s)
    for satellite, *rest in zip(*(column.tolist() for column in columns), strict=True):
        yield orbits.names[satellite], *rest


def with_skyfield(elements, sites, start):
    from skyfield.api import load, wgs84
    from skyfield.iokit import parse_tle_file

    scale = load.timescale()
    first, last = scale.from_datetime(start), scale.from_datetime(start + timedelta(seconds=DAY_S))
    places = [wgs84.latlon(lat, lon) for lon, lat in sites]
    for satellite in parse_tle_file(elements.read_bytes().splitlines(), scale):
        for station, place in enumerate(places):
            times, events = satellite.find_events(place, first, last, MASK_DEG)
            rose_s = 0.0  # a pass may be under way at either end of the day
            for time_s, event in zip(((times.tt - first.tt) * DAY_S).tolist(), events, strict=True):
                if event == 0:
                    rose_s = time_s
                elif event == 2:
                    yield satellite.name, station, rose_s, time_s
            if len(events) and events[-1] != 2:
                yield satellite.name, station, rose_s, DAY_S


def with_brahe(elements, sites, start):
    import brahe

    brahe.set_global_eop_provider(brahe.StaticEOPProvider.from_zero())  # or else it would download a table
    lines = [line.strip() for line in elements.read_text().splitlines() if line.strip()]
    satellites = [brahe.SGPPropagator.from_3le(*lines[first : first + 3]) for first in range(0, len(lines), 3)]
    places = [brahe.PointLocation(lon, lat, 0.0).with_id(number) for number, (lon, lat) in enumerate(sites)]
    first = brahe.Epoch(start.strftime("%Y-%m-%dT%H:%M:%SZ"))
    for found in brahe.location_accesses(places, satellites, first, first + DAY_S, brahe.ElevationConstraint(MASK_DEG)):
        yield found.satellite_name, found.location_id, found.window_open - first, found.window_close - first


def main(finder, elements, stations, start):
    sites = [feature["geometry"]["coordinates"][:2] for feature in json.loads(Path(stations).read_bytes())["features"]]
    find = {"oecplan": with_oecplan, "skyfield": with_skyfield, "brahe": with_brahe}[finder]
    print(json.dumps(list(find(Path(elements), sites, datetime.fromisoformat(start)))))


if __name__ == "__main__":
    main(*sys.argv[1:])
