"""Small scenario files for tests, as data."""

import tomli_w

WEST = {"name": "west", "bbox": [-1, -5, 10, 5]}
EAST = {"name": "east", "bbox": [10, -5, 20, 5]}


def over_the_equator(folder, **sections):
    """One satellite, which moves east over the equator from longitude 0, by a degree in 17.857 s.

    It is 744.6 km up, so that an orbit takes 5,982 s while the Earth turns in 86,164 s.
    """
    walker = {"satellites": 1, "planes": 1, "altitude_km": 744.6, "inclination_deg": 0}
    usual = {
        "time": {"cycle_s": 100, "cycles": 10},
        "constellation": {"walker": walker},
        "ground": {"stations": [{"name": "Quito", "lat_deg": 0, "lon_deg": 50}]},
    }
    return _write(folder, usual | sections)


def from_tables(folder, rows, contacts="A,north,0,100,downlink\nB,north,600,700,downlink\n", **sections):
    """`rows` is the service table with its header. There are four cycles of 600 s."""
    (folder / "rows.csv").write_text(rows, encoding="utf-8")
    (folder / "links.csv").write_text("from,to,start_s,end_s,kind\n" + contacts)
    usual = {"time": {"cycles": 4}, "constellation": {"contacts": "links.csv"}}
    return _write(folder, usual | sections | {"services": {"table": "rows.csv"} | sections.get("services", {})})


def _write(folder, scenario):
    path = folder / "case.toml"
    path.write_text(tomli_w.dumps(scenario))
    return path


# The source of the fixtures' plan `orbit`. It must not change.
FROZEN_ORBIT = """
name = "frozen-orbit"
time = { cycles = 1 }
constellation.walker = { satellites = 1, planes = 1, phasing = 0, inclination_deg = 0 }
ground.stations = [{ name = "equator", lat_deg = 0, lon_deg = 20 }]
services = { regions = [{ name = "box", bbox = [1, -1, 2, 1] }], deadline_cycles = 0 }
"""
