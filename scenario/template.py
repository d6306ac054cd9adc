"""A commented scenario to start from."""

import os
from collections.abc import Sequence
from pathlib import Path

import tomli_w
from pydantic import ValidationError

from ..core.disk import replace_file
from ..core.errors import InputError
from ..core.progress import QUIET, Progress
from .complaints import explain
from .names import clean_name
from .products import Services

_DAY_S = 86_400.0
_COUNTRIES = ("Italy", "Japan", "Chile")
_WALKER = """\
walker = { satellites = 24, planes = 6, altitude_km = 550, inclination_deg = 97.6 }
# elements = "fleet.tle"  # in place of walker: a TLE or OMM file"""
_CHOICE = """
# include = ["FLOCK*", 39418]  # only these names or catalogue numbers
# exclude = ["* DEB"]"""
_STATIONS = """\
stations = [  # or the name of a CSV or GeoJSON file
    { name = "Kiruna", lat_deg = 67.857, lon_deg = 20.964 },
    { name = "Matera", lat_deg = 40.649, lon_deg = 16.704 },
    { name = "Kourou", lat_deg = 5.251, lon_deg = -52.805 },
]"""
_TEMPLATE = """\
# A scenario for `oecplan check` and `oecplan plan`. Paths start from this file's folder.
# Sizes are in megabits. The hardware figures are examples: put in your own.
{name}

[time]
# start = 2026-04-27T00:00:00Z  # with an element file, the default is its newest epoch
cycle_s = 600  # the plan's time step
cycles = 144  # one day

[constellation]
{constellation}

[satellite]  # every satellite, unless an override says otherwise
alpha = 12  # images of raw_mb that a core processes in a cycle; energy per image grows with its square
cores = 1  # 0 for no processor
power_w = 17  # for processing and transmitting together
memory_mb = 100000
# battery_wh = 20  # power_w is then earned in sunlight only, and can be stored
# battery_reserve_pct = 20  # the charge never falls below this
# battery_start_pct = 100

[links]
downlink_rate_mbps = 520
isl_rate_mbps = 500  # between satellites
tx_power_w = 10
# isl_range_km = 2000  # by default it follows from the radio budget: 515 km with these figures
# max_links = 4  # to the nearest satellites, at one time; 0 for no links between satellites

[ground]
{stations}
min_elevation_deg = 5  # for stations with no mask of their own
# antennas = 2  # satellites that a station can hear at once in a timeline; a station may have its own number

[services]  # a service is one image, to be processed and brought to a station
# Countries by name or ISO code, GeoJSON files, or boxes: {{ bbox = [west, south, east, north] }}
{regions}
per_second = 1  # images that a satellite takes while over a region
swath_km = 20  # the width of the strip that it sees
daylight_only = false
raw_mb = 160
processed_mb = 16
deadline_cycles = 12  # from taking an image to landing it

# [[overrides]]  # hardware for the satellites whose names match
# match = "*1"
# cores = 4
# power_w = 60
# camera = false

# [[outages]]  # of a satellite or a station, in seconds from the start
# satellite = "*1"
# start_s = 3600
# end_s = 7200
"""


def write_template(
    path: Path,
    elements: Path | None = None,
    stations: Path | None = None,
    regions: Sequence[str] = (),
    *,
    force: bool = False,
    progress: Progress = QUIET,
) -> None:
    """Write a scenario, once its inputs have been read without fault. Their paths start from the working folder."""
    places = [Path(r).expanduser() if r.lower().endswith((".geojson", ".json")) else r for r in regions or _COUNTRIES]
    inputs = [each for each in (elements, stations, *places) if isinstance(each, Path)]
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
    _read_inputs(elements, stations, places, progress)

    def entry(value: Path | str) -> str:
        return _relative(value, path.parent) if isinstance(value, Path) else value

    content = _TEMPLATE.format(
        name=_line("name", name),
        constellation=_line("elements", entry(elements)) + _CHOICE if elements else _WALKER,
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


def _read_inputs(elements: Path | None, stations: Path | None, places: list[Path | str], progress: Progress) -> None:
    from .elements.orbits import load_orbits
    from .places.regions import load_regions
    from .places.stations import read_stations

    try:
        services = Services.model_validate({"regions": places})
    except ValidationError as error:
        raise InputError(explain(error, "--region", [])) from None
    load_regions(services, progress)
    if stations:
        progress.note(f"Stations in {stations}: {len(read_stations(stations, progress)):,}")
    if elements:
        orbits = load_orbits(elements, [], [], None, _DAY_S, progress)
        progress.note(f"Satellites in {elements}: {len(orbits.names):,}, from {orbits.start:%Y-%m-%d %H:%M} UTC")


def _line(key: str, value: str | list[str]) -> str:
    return tomli_w.dumps({key: value}).rstrip("\n")


def _relative(file: Path, folder: Path) -> str:
    try:
        # Folders are resolved, since ".." out of a linked folder leads to its real parent.
        text = Path(os.path.relpath(file.parent.resolve() / file.name, folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return file.resolve().as_posix()
    return f"./{text}" if text.startswith("~") else text
