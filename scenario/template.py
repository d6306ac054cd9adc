"""A commented scenario to start from."""

import os
from collections.abc import Sequence
from pathlib import Path

import tomli_w
from pydantic import ValidationError

from ..core.disk import replace_file
from ..core.errors import InputError
from ..core.progress import QUIET, HeldWarnings, Progress
from .complaints import explain
from .elements.files import files_label, find_files
from .names import clean_name, listed
from .products import Services, names_file

_CYCLE_S = 600
_DAY_S = 86_400
_COUNTRIES = ("Italy", "Japan", "Chile")
_WALKER = """\
walker = { satellites = 24, planes = 6, altitude_km = 550, inclination_deg = 97.6 }
# elements = "fleet.tle"  # in place of walker: a TLE, OMM or OEM file, or a list or folder of them"""
_CHOICE = """
# include = ["FLOCK*", 39418]  # only these names or catalogue numbers
"""
_NO_EXCLUSION = '# exclude = ["* DEB"]'
_STATIONS = """\
stations = [  # or the name of a file: CSV, xlsx, JSON, GeoJSON or KML
    { name = "Svalbard", lat_deg = 78.23, lon_deg = 15.41 },
    { name = "Matera", lat_deg = 40.65, lon_deg = 16.70 },
    { name = "Troll", lat_deg = -72.01, lon_deg = 2.54 },
]"""
_TEMPLATE = """\
# A scenario for `oecplan check` and `oecplan plan`. Paths start from this file's folder.
# Sizes are in megabits. The hardware and the price are examples: put in your own.
{name}
objective = "saving"  # the most processing in orbit; or the least "latency", "cost" or "carbon"

[time]
# start = 2026-04-27T00:00:00Z  # with an element file, the default is its newest epoch; with an OEM, its start
cycle_s = {cycle_s}  # the plan's time step
{cycles}

[constellation]
{constellation}

[satellite]  # every satellite, unless an override says otherwise
images_per_s = 0.5  # images of raw_mb that one core processes in a second
busy_w = 10  # what that core draws at work
idle_w = 2  # and at all other times
cores = 1  # 0 for no processor
power_w = 6  # the average that is left for processing and transmitting together
memory_mb = 256000  # 32 GB
# battery_wh = 20  # power_w is then earned in sunlight only, and can be stored
# battery_reserve_pct = 20  # the charge never falls below this
# battery_start_pct = 100

[links]
downlink_rate_mbps = 200
tx_power_w = 8
max_links = 0  # none between satellites; to link each to its nearest, raise this and set the next two
# isl_rate_mbps = 100
# isl_range_km = 2000

[ground]
{stations}
j_per_image = 40  # the energy that processing an image takes on the ground
# The rest is for stations with no figure of their own.
min_elevation_deg = 5
antennas = 1  # satellites that a station hears at once; without a price or an intensity, only a timeline heeds it
price_per_min = 10  # in any one currency
# carbon_g_per_kwh = 300
# With --timeline, each pass that is used is booked on one antenna, and the price is for the minutes booked.
# setup_s = 60  # a booking starts this long before the first bit
# min_contact_s = 120  # and lasts at least this long

[services]  # a service is one image, to be processed and brought to a station
# Countries by name or ISO code, map files, or boxes: {{ bbox = [west, south, east, north] }}
{regions}
per_second = 1  # images that a satellite takes while over a region
swath_km = 20  # the width of the strip that it sees
daylight_only = true
raw_mb = 160  # 20 MB
processed_mb = 16
deadline_min = 240  # from taking an image to landing it
until = 72000  # no images after these seconds from the start, so that the last have four hours to land

# [[products]]  # a further kind of image; it has the keys of [services] unless it sets its own
# name = "fire"
# regions = ["Portugal", "Australia"]
# priority = 10  # one is worth ten images of priority 1
# deadline_min = 90
# stages = [{{ name = "screen", work = 0.1, keep = 0.4 }}, {{ name = "detect", output_mb = 0.5 }}]

# [[overrides]]  # hardware for the satellites whose names match
# match = "*1"
# cores = 4
# power_w = 30
# camera = false

# [[outages]]  # of a satellite or a station, in seconds from the start
# satellite = "*1"
# start_s = 3600
# end_s = 7200
"""


def write_template(
    path: Path,
    elements: Path | Sequence[Path] | None = None,
    stations: Path | None = None,
    regions: Sequence[str] = (),
    *,
    force: bool = False,
    progress: Progress = QUIET,
) -> None:
    """Write a scenario, once its inputs have been read without fault. Their paths start from the working folder."""
    places = [Path(r).expanduser() if names_file(r) else r for r in regions or _COUNTRIES]
    orbits = [elements] if isinstance(elements, Path) else list(elements or ())
    orbit_files = find_files(orbits)
    inputs = [each for each in (*orbit_files, stations, *places) if isinstance(each, Path)]
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file, such as {path / 'scenario.toml'}.")
    if path.suffix.lower() != ".toml":  # also keeps --force off an element file given in the wrong place
        raise InputError(f"{path} is the scenario to write, so end its name with .toml. Orbits go after --elements.")
    if os.path.lexists(path) and not force:
        raise InputError(f"{path} already exists. Name another file, or pass --force to replace it.")
    for file in inputs:
        if not file.is_file():
            raise InputError(f"{file} is not a file. Check its name; paths start from the working folder.")
    try:
        name = clean_name(path.stem)
    except ValueError as error:
        raise InputError(f"{str(path)!r} gives the scenario its name, and {error}.") from None
    _read_inputs(stations, places, progress)
    room_s, excluded = _read_orbits(orbit_files, progress) if orbits else (_DAY_S, [])
    span = "one day" if room_s >= _DAY_S else "as far as the ephemeris reaches"

    def entry(value: Path | str) -> str:
        return _relative(value, path.parent) if isinstance(value, Path) else value

    content = _TEMPLATE.format(
        cycle_s=_CYCLE_S,
        cycles=f"cycles = {min(room_s, _DAY_S) // _CYCLE_S:.0f}  # {span}",
        name=_line("name", name),
        constellation=_elements([entry(each) for each in orbits], excluded) if orbits else _WALKER,
        stations=_line("stations", entry(stations)) if stations else _STATIONS,
        regions=_line("regions", [entry(place) for place in places]),
    ).encode()
    try:
        if force:
            replace_file(Path(os.path.realpath(path)), content)
        else:
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("xb") as scenario:
                scenario.write(content)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from None


def _read_inputs(stations: Path | None, places: list[Path | str], progress: Progress) -> None:
    from .places.regions import load_regions
    from .places.stations import read_stations

    try:
        services = Services.model_validate({"regions": places})
    except ValidationError as error:
        raise InputError(explain(error, "--region", [])) from None
    load_regions(services, progress)
    if stations:
        progress.note(f"Stations in {stations}: {len(read_stations(stations, progress)):,}")


def _read_orbits(files: list[Path], progress: Progress) -> tuple[float, list[str]]:
    """For how many seconds they give positions, and the satellites to exclude for their bad element sets."""
    from .elements.orbits import load_orbits
    from .elements.selection import SomeSetsAreBad

    excluded = []
    try:
        room_s = load_orbits(files, [], [], None, _CYCLE_S, HeldWarnings()).room_s
    except SomeSetsAreBad as bad:
        excluded = bad.names
        progress.warn(f"{bad.fault} Until then, the scenario excludes {listed(excluded)}.")
        room_s = load_orbits(files, [], excluded, None, _CYCLE_S, HeldWarnings()).room_s
    orbits = load_orbits(files, [], excluded, None, min(room_s, _DAY_S), progress)
    progress.note(f"Satellites in {files_label(files)}: {len(orbits.names):,}, from {orbits.start:%Y-%m-%d %H:%M} UTC")
    return room_s, excluded


def _elements(files: list[str], excluded: list[str]) -> str:
    exclusion = _line("exclude", excluded) if excluded else _NO_EXCLUSION
    return _line("elements", files if len(files) > 1 else files[0]) + _CHOICE + exclusion


def _line(key: str, value: str | list[str]) -> str:
    return tomli_w.dumps({key: value}).rstrip("\n")


def _relative(file: Path, folder: Path) -> str:
    try:
        # Folders are resolved, since ".." out of a linked folder leads to its real parent.
        text = Path(os.path.relpath(file.parent.resolve() / file.name, folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return file.resolve().as_posix()
    return f"./{text}" if text.startswith("~") else text
