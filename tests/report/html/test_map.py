"""The map in Chromium. Its positions are checked against the orbits themselves, and its pixels by hand."""

from types import SimpleNamespace

import numpy as np
import pytest
from sgp4.api import WGS72, Satrec
from skyfield.api import EarthSatellite, load
from skyfield.framelib import itrs

from oecplan.core.progress import QUIET
from oecplan.planner.run import plan_scenario
from oecplan.report.files import read_folder
from oecplan.report.html.link_spans import find_link_spans
from oecplan.report.html.world import pack_tracks
from oecplan.scenario.constellation import build_orbits
from oecplan.scenario.geometry.earth import subpoint_deg, zenith
from oecplan.scenario.geometry.walker import WalkerOrbits
from oecplan.scenario.load import load_scenario
from oecplan.scenario.places import geography
from tests.support.chromium import open_page
from tests.support.pages import visit
from tests.support.paths import ROOT

pytestmark = pytest.mark.browser

MATERA = 16.704, 40.649
DOWNLINK = 0xE6, 0x9F, 0x00
PIXEL = """([x, y]) => {
  const copy = new OffscreenCanvas(1, 1).getContext("2d");
  copy.drawImage(document.querySelector("#map canvas[role]"), -x, -y);
  return [...copy.getImageData(0, 0, 1, 1).data];
}"""


class Map:
    """`paper-small`, in one page for all tests."""

    def __init__(self, page, path):
        self.page, self.result = page, plan_scenario("paper-small", planner="gsesh", use_db=False).result
        self.orbits, _ = build_orbits(load_scenario("paper-small"), QUIET)
        self.faults = visit(page, self.result, path, baselines=False)
        page.locator("#map").scroll_into_view_if_needed()
        self.centre = np.array([self.box["width"], self.box["height"]]) / 2

    @property
    def box(self):
        return self.page.locator("#map .world").bounding_box()

    def press(self, name):
        self.page.dispatch_event(f"#map [name={name}]", "click")

    def go_to(self, time_s):
        self.page.fill("#map [name=time]", str(time_s))
        self.painted()

    def painted(self):
        self.page.evaluate("new Promise(requestAnimationFrame)")

    def place(self, satellite, time_s):
        return np.array(subpoint_deg(self.orbits.positions_ecef_km(np.array([float(time_s)]))[satellite, 0]))

    def spot(self, place):
        """On the whole flat map."""
        return self.centre + np.array(place) * [1, -1] * self.centre[0] / 180

    def in_window(self, spot):
        box = self.box
        return float(box["x"] + spot[0]), float(box["y"] + spot[1])

    def tip(self, spot):
        self.painted()
        self.page.mouse.move(*self.in_window(spot))
        return self.page.text_content("#map .tip") if self.page.is_visible("#map .tip") else ""

    def colour(self, spot):
        return tuple(self.page.evaluate(PIXEL, [int(spot[0]), int(spot[1])])[:3])

    def drag(self, spot, by):
        self.page.mouse.move(*self.in_window(spot))
        self.page.mouse.down()
        self.page.mouse.move(*self.in_window(spot + by), steps=2)
        self.page.mouse.up()


@pytest.fixture(scope="module")
def _opened(tmp_path_factory):
    with open_page(1280, 900) as page:
        yield Map(page, tmp_path_factory.mktemp("map") / "report.html")


@pytest.fixture
def world(_opened):
    if _opened.page.get_attribute("#map [name=globe]", "aria-pressed") == "true":
        _opened.press("globe")
    _opened.page.select_option("#map [name=route]", index=0)
    _opened.press("close")
    _opened.press("reset")
    _opened.go_to(1234)
    yield _opened
    assert _opened.faults == []


def test_the_wheel_the_buttons_and_the_keys_zoom_and_a_drag_pans(world):
    matera = world.spot(MATERA)
    assert world.tip(matera) == "Matera\nStation"
    world.page.mouse.wheel(0, -300)  # twice the size, about the pointer
    kourou = matera + 2 * (world.spot((-52.805, 5.251)) - matera)
    assert world.tip(kourou) == "Kourou\nStation"
    by = np.array([200, 60])
    world.drag(matera, by)
    assert world.tip(kourou + by) == "Kourou\nStation"

    world.press("reset")
    world.press("in")
    matera_near = world.centre + 2 * (matera - world.centre)
    assert world.tip(matera_near) == "Matera\nStation"
    world.page.press("#map canvas[role]", "ArrowRight")
    assert world.tip(matera_near - [60, 0]) == "Matera\nStation"
    world.press("out")
    assert world.tip(matera - [30, 0]) == "Matera\nStation"


def test_two_fingers_zoom_and_one_pans(world):
    fingers, matera = world.page.context.new_cdp_session(world.page), world.spot(MATERA)

    def touch(kind, *offsets):
        spots = [world.in_window(matera + offset) for offset in offsets]
        points = [{"x": x, "y": y, "id": finger} for finger, (x, y) in enumerate(spots)]
        fingers.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        world.painted()

    touch("touchStart", (-40, 0), (40, 0))
    touch("touchMove", (-80, 0), (80, 0))
    touch("touchEnd")
    touch("touchStart", (0, 0))
    touch("touchMove", (50, 70))
    touch("touchEnd")
    kiruna = matera + 2 * (world.spot((20.964, 67.857)) - matera) + [50, 70]
    assert world.tip(kiruna) == "Kiruna\nStation"


def test_the_globe_turns_and_hides_its_far_side(world):
    world.press("globe")
    world.press("reset")  # which looks down on 20° N, 0° E
    radius = 0.47 * 2 * world.centre[1]
    x, y, z = zenith(MATERA[1], MATERA[0])
    tilt = np.radians(20)
    matera = world.centre + radius * np.array([y, x * np.sin(tilt) - z * np.cos(tilt)])
    assert world.tip(matera) == "Matera\nStation"
    world.drag(world.centre - [380, 0], np.array([np.pi * radius, 0]))  # half a turn
    behind = world.centre + radius * np.array([-y, -x * np.sin(tilt) - z * np.cos(tilt)])
    assert "Matera" not in world.tip(matera) + world.tip(behind)


def test_the_map_is_whole_after_it_was_hidden(world):
    for is_hidden in (True, False):
        world.page.locator("#map .world").evaluate("(frame, hidden) => { frame.hidden = hidden; }", is_hidden)
        world.painted()
        world.painted()
    assert world.tip(world.spot(MATERA)) == "Matera\nStation"


def test_play_moves_by_much_less_than_a_cycle(world):
    world.press("play")
    times_s = world.page.evaluate("""async () => {
      const times = [];
      while (times.length < 5) {
        await new Promise(requestAnimationFrame);
        times.push(document.querySelector("#map [name=time]").valueAsNumber);
      }
      return times;
    }""")
    world.press("play")
    assert times_s[-1] > times_s[0] >= 1234 and np.diff(times_s).max() <= 15.001
    assert world.page.inner_text("#map [name=play]") == "Play"


def test_a_downlink_follows_its_satellite_and_ends_with_its_contact(world):
    spans = find_link_spans(world.result)
    link = max(spans.select(spans.target >= 24).rows(), key=lambda each: each.end_s - each.start_s)
    site = world.result.mission.stations[link.target - 24]
    for time_s in int(link.start_s) + 7, int(link.end_s) - 7:
        world.go_to(time_s)
        place = world.place(link.source, time_s)
        assert world.tip(world.spot(place)).startswith(world.orbits.names[link.source])
        # The line passes just beside the satellite's dot, on the great circle to the station.
        near = 0.85 * zenith(place[1], place[0]) + 0.15 * zenith(site.lat_deg, site.lon_deg)
        beside = world.spot(np.degrees([np.arctan2(near[1], near[0]), np.arctan2(near[2], np.hypot(*near[:2]))]))
        assert world.colour(beside) == pytest.approx(DOWNLINK, abs=3)
    world.go_to(int(link.end_s + 900) % 2400)
    assert world.colour(beside) != pytest.approx(DOWNLINK, abs=3)


def test_a_click_on_a_satellite_shows_its_load(world):
    usage, graph = world.result.usage, world.result.graph
    satellite = int(usage.energy_j[:, 2].argmax())
    place = world.place(satellite, 1234)
    world.page.mouse.click(*world.in_window(world.spot(place)))
    world.painted()
    assert world.page.inner_text("#map aside h3") == world.orbits.names[satellite]
    assert float(world.page.inner_text("#map aside p").split("°")[0]) == pytest.approx(abs(place[1]), abs=0.02)
    for cycle in (2, 0):
        world.go_to(600 * cycle + 34)
        energy_pct = 100 * usage.energy_j[satellite, cycle] / (1.7 * 600)
        processor_pct = 100 * usage.process_mb[satellite, cycle] / graph.process_mb[satellite, cycle]
        assert world.page.locator("#map aside b").all_inner_texts()[:2] == [
            f"{energy_pct:.0f}%",
            f"{processor_pct:.0f}%",
        ]
    world.press("close")
    assert world.page.is_hidden("#map aside")


def test_choosing_a_route_draws_its_journey(world):
    page = world.page
    page.select_option("#route select", index=1)
    assert page.input_value("#map [name=route]") == page.input_value("#route select")
    service = int(page.input_value("#route select").split()[1].rstrip(":"))
    mission = world.result.mission
    taken_s = mission.capture_times_s()[service]
    source = mission.groups.satellite[mission.groups.first_service.searchsorted(service, "right") - 1]
    assert float(page.input_value("#map [name=time]")) == pytest.approx(taken_s)
    page.locator("#map").scroll_into_view_if_needed()
    world.press("reset")
    start = world.spot(world.place(source, taken_s))
    assert world.tip(start).startswith(f"1. {world.orbits.names[source]} takes the image")

    page.select_option("#map [name=route]", index=1)
    assert page.locator("#route select").evaluate("select => select.selectedIndex") == 0
    page.select_option("#map [name=route]", index=0)
    world.press("reset")
    assert "takes the image" not in world.tip(start)


def made_up_orbits(*shapes):
    """By Skyfield. A shape is the eccentricity, the inclination in degrees and the orbits in a day."""
    scale, satellites = load.timescale(), []
    for eccentricity, inclination_deg, orbits in shapes:
        model = Satrec()
        angles = np.radians([270, inclination_deg, 40])  # perigee, inclination and mean anomaly
        model.sgp4init(WGS72, "i", 1, 27_760.0, 1e-4, 0, 0, eccentricity, *angles, orbits * 2 * np.pi / 1440, 2.0)
        satellites.append(EarthSatellite.from_satrec(model, scale))

    def positions_ecef_km(times_s):
        times = scale.utc(2026, 1, 1, 0, 0, times_s)
        return np.array([satellite.at(times).frame_xyz(itrs).km.T for satellite in satellites])

    return SimpleNamespace(names=range(len(shapes)), positions_ecef_km=positions_ecef_km)


def worst_error_deg(page, tracks, orbits, duration_s):
    times_s = np.append(np.random.default_rng(1).uniform(0, duration_s, 150), [0, duration_s - 100, duration_s])
    data = {"tracks": pack_tracks(tracks, duration_s), "satellites": len(orbits.names), "stations": []}
    scripts = "".join((ROOT / "report/templates" / name).read_text("utf-8") for name in ("shared.js", "map_tracks.js"))
    locate = "Array.from({ length: data.satellites }, (_, node) => times.map((time) => tracks.at(node, time)))"
    program = f"([data, times]) => {{ {scripts}; const tracks = makeTracks(data); return {locate}; }}"
    lon_deg, lat_deg = np.moveaxis(page.evaluate(program, [data, times_s.tolist()]), 2, 0)
    true_lon_deg, true_lat_deg = subpoint_deg(np.moveaxis(orbits.positions_ecef_km(times_s), 2, 0))
    return np.degrees(np.linalg.norm(zenith(lat_deg, lon_deg) - zenith(true_lat_deg, true_lon_deg), axis=0).max())


POLAR = WalkerOrbits(4, 2, 1, 550, 90)
LOW = (0.001, 97.5, 15.2), (0.01, 51.6, 15.5)
HIGH = (0.72, 63.4, 2.006), (0.0002, 0.05, 1.0027)  # Molniya and geostationary


@pytest.mark.parametrize(
    ("shapes", "step_s", "within_deg"),
    [
        (None, 60, 0.015),  # the samples themselves are rounded to 0.01°
        (None, 2100, 0.5),
        (LOW + HIGH, 60, 0.015),
        (LOW + HIGH, 180, 0.05),
        (LOW, 900, 0.2),
    ],
)
def test_positions_between_samples(_opened, monkeypatch, shapes, step_s, within_deg):
    orbits, duration_s = made_up_orbits(*shapes) if shapes else POLAR, 43_500.0  # no whole number of long steps
    monkeypatch.setattr(geography, "MOST_POINTS", len(orbits.names) * duration_s / step_s + 1e-6)
    tracks = geography.survey(orbits, duration_s, [])
    assert tracks.step_s == step_s
    assert worst_error_deg(_opened.page, tracks, orbits, duration_s) < within_deg
    assert worst_error_deg(_opened.page, tracks, orbits, duration_s / 2) < within_deg  # as after replanning


def test_positions_of_a_plan_that_an_earlier_release_stored(_opened):
    mission = read_folder(ROOT / "tests/fixtures/format-1/orbit").mission
    assert worst_error_deg(_opened.page, mission.geography, WalkerOrbits(1, 1, 0, 712.84, 0), 600.0) < 0.015
