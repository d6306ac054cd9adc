"""Units in headings, in a row under them, and in cells."""

import pytest

from oecplan.core.progress import OecplanWarning
from oecplan.scenario.errors import InputError
from oecplan.scenario.load import load_mission
from oecplan.scenario.tables.read import read_table
from tests.support.scenarios import from_tables

pytestmark = pytest.mark.filterwarnings("error")

COLUMNS = ("raw_mb", "rate_mbps", "setup_s", "deadline_min", "deadline_cycles", "alt_m", "price_per_min")
COLUMNS += ("carbon_g_per_kwh", "mask_deg", "count")


@pytest.fixture
def read(tmp_path):
    def read(heading, *cells):
        """The columns that are read from one heading and the cells under it."""
        rows = [("name", heading), *(("", cell) if cell[:1] in "([" else ("a", cell) for cell in cells)]
        (tmp_path / "t.csv").write_text("\n".join(";".join(row) for row in rows), encoding="utf-8")
        table = read_table(tmp_path / "t.csv", ("name",), COLUMNS, aliases={"altitude": "alt_m"})
        return {column: table.numbers(column).tolist() for column in table.columns - {"name"}}

    return read


# What 30 under each heading comes to.
HEADINGS = {
    ("raw_mb", 30): ["raw_mb", "Raw_Mb", "raw mb", "Raw (Mb)", "Raw [Mbit]", "RAW (MEGABITS)", "raw_mb (Mb)", "rawMb"],
    ("raw_mb", 240): ["Raw (MB)", "raw_MB", "Raw size in MB", "Raw / MB", "raw_megabytes", "Raw, Mbyte", "rawMB"],
    ("raw_mb", 2.4e8): ["Raw (TB/image)", "Raw size [TB] per image"],
    ("raw_mb", 30_000): ["Raw (Gb)", "raw_Gb", "raw_gbit"],
    ("raw_mb", 240_000): ["Raw [GB]", "raw_GB", "Raw (giga bytes)", "Raw (Go)"],
    ("raw_mb", 0.24): ["Raw (kB)", "Raw (KB)"],
    ("raw_mb", 0.00024): ["Raw (bytes)", "Raw (B)"],
    ("raw_mb", 251.65824): ["Raw (MiB)", "rawMiB"],
    ("rate_mbps", 30): ["rate_mbps", "Rate (Mbps)", "Rate (mbps)", "Rate [Mbit/s]", "rate_Mb_s", "Rate (Mb per sec)"],
    ("rate_mbps", 240): ["Rate (MBps)", "rate_MBps", "Rate (MB/s)", "rate_MB_per_s", "Rate (megabytes/second)"],
    ("rate_mbps", 0.03): ["Rate (kbps)", "rate_kbps", "Rate (Kbps)", "Rate (kbit/s)"],
    ("rate_mbps", 30_000): ["Rate (Gbps)", "rate_gbps"],
    ("rate_mbps", 4): ["Rate (MB/min)"],
    ("setup_s", 30): ["SETUP_S", "Set-up time (s)", "setup_seconds", "setupTimeS"],
    ("setup_s", 1800): ["Setup (min)", "setup_min", "Setup [minutes]"],
    ("setup_s", 108_000): ["Setup (h)", "setup_hours", "Setup (hrs)"],
    ("setup_s", 0.03): ["setup_ms"],
    ("deadline_min", 0.5): ["Deadline (s)"],
    ("deadline_min", 1800): ["deadline_h"],
    ("deadline_cycles", 30): ["Deadline (cycles)"],
    ("alt_m", 30): ["Altitude", "ALT_M", "Alt (metres)", "Altitude (m above sea level)", "Altitude (AMSL)"],
    ("alt_m", 30_000): ["Altitude (km)", "alt_km"],
    ("alt_m", 9.144): ["Altitude (ft)", "alt_feet", "Altitude (')", "altFt"],
    ("price_per_min", 30): ["Price (per min)", "Price per minute (€)", "Price (USD/min)", "pricePerMin"],
    ("price_per_min", 0.5): ["price_per_hour", "Price ($/h)"],
    ("carbon_g_per_kwh", 30): ["Carbon (gCO2e/kWh)", "Carbon (kg/MWh)", "carbon_g_per_k_wh"],
    ("carbon_g_per_kwh", 30_000): ["Carbon (kg CO₂/kWh)"],
    ("mask_deg", 30): ["Mask (°)", "mask_degrees"],
}


def test_a_headings_unit_is_converted(read):
    for (column, value), headings in HEADINGS.items():
        assert {heading: read(heading, "30") for heading in headings} == {each: {column: [value]} for each in headings}
    assert read("Mask (rad)", "0.5") == {"mask_deg": [pytest.approx(28.647890)]}
    assert read("Setup (min)", "1,1") == {"setup_s": [66]}  # and not 66.00000000000001


@pytest.mark.parametrize(
    ("heading", "value", "reading"),
    [
        ("RAW_MB", 30, "Mb, in bits"),
        ("RAW (MB)", 240, "MB, in bytes"),
        ("Raw (mb)", 30, "Mb, in bits"),
        ("raw_gb", 30_000, "Gb, in bits"),
        ("raw_mib", 31.45728, "Mib, in bits"),
        ("RATE_MBPS", 30, "Mbps, in bits"),
        ("Rate (GBPS)", 30_000, "Gbps, in bits"),
        ("RATE (MB/S)", 240, "MBps, in bytes"),
    ],
)
def test_a_unit_whose_case_may_be_careless_is_read_with_a_warning(read, heading, value, reading):
    with pytest.warns(OecplanWarning, match=f"is read as {reading}"):
        assert list(read(heading, "30").values()) == [[value]]


def test_a_unit_may_stand_under_the_heading_or_in_the_cells(read):
    assert read("Raw", "[MB]", "30") == read("Raw", "30 MB") == read("raw_mb", "30MB") == {"raw_mb": [240]}
    assert read("Raw (MB)", "1,5 GB", "2", "1,250 Gb") == {"raw_mb": [12_000, 16, 1_250]}
    assert read("Altitude", "(ft)", "1000") == read("Altitude", "1 000 ft") == {"alt_m": [304.8]}
    assert read("Deadline", "2 h", "90 s") == {"deadline_min": [120, 1.5]}
    assert read("Deadline", "(cycles)", "2") == read("Deadline", "2 cycles") == {"deadline_cycles": [2]}
    assert read("raw_mb", "(Mb)", "30") == read("raw_mb", "(-)", "30") == {"raw_mb": [30]}


def test_a_row_of_units_may_be_a_comment(tmp_path):
    for units in ("-,ft,images", "# text,ft,", "#,[ft]"):
        (tmp_path / "t.csv").write_text(f"name,alt,count\n{units}\nA,10,3\n")
        table = read_table(tmp_path / "t.csv", ("name", "alt_m", "count"))
        assert (table.lines, table.numbers("alt_m").tolist(), table.integers("count").tolist()) == ([3], [3.048], [3])
    (tmp_path / "t.csv").write_text("name,alt,count\n,ft,thousands\nA,10,3\n")
    with pytest.raises(InputError, match="'count', has the unit 'thousands' below it, but takes none"):
        read_table(tmp_path / "t.csv", ("name", "alt_m", "count"))
    (tmp_path / "t.csv").write_text("name,alt\n,furlongs\nA,10\n")
    with pytest.raises(InputError, match="'alt', has the unit 'furlongs'"):
        read_table(tmp_path / "t.csv", ("name", "alt_m"))


@pytest.mark.parametrize(
    ("column", "message"),
    [
        (["Raw (blocks)", "1"], "line 1: column 2, .* the unit 'blocks', .* Mb, MB, Gb or GB"),
        (["Raw (Mbps)", "1"], "the unit 'Mbps'"),
        (["Raw size in pixels", "1"], "not known"),
        (["rate_baud", "1"], "the unit 'baud'"),
        (["Rate (MB)", "1"], "the unit 'MB'"),
        (["Setup (m)", "1"], "s, min or h"),
        (["alt_yd", "1"], "m, km or ft"),
        (["rate_foo", "1"], "the unit 'foo'"),
        (["raw_furlongs", "1"], "the unit 'furlongs'"),
        (["price_per_pass", "1"], "the unit 'per_pass'"),
        (["Altitude (in)", "1"], "the unit 'in'"),
        (["Setup (mm:ss)", "1:30"], "the unit 'mm:ss'"),
        (["Altitude (1000 ft)", "1"], "not known"),
        (["Mask (%)", "1"], "not known"),
        (["Price (per pass)", "1"], "not known"),
        (["Price (cents/min)", "1"], "not known"),
        (["raw_mb (GB)", "1"], "not known"),
        (["raw_mb", "(MB)", "1"], "another unit than"),
        (["Altitude", "(yards)", "1"], "not known"),
        (["raw_mb", "1 kg"], "line 2: .* unit 'kg' is not known"),
        (["raw_mb", "1 gb"], "line 2: .* bits or in bytes"),
        (["Raw", "1 GB", "2"], "line 3: .* has no unit"),
        (["setup_s", "1:30"], "not a number"),
        (["setup_s", "1 h 30 min"], "not known"),
        (["raw_mb", "5+"], "not a number"),
        (["count", "5 k"], "not a number"),
        (["Raw (GB)", "1e11"], "is 1e11, which comes to 8e\\+14, but must be at most"),
        (["Raw (GB)", "1e999"], "must be at most"),
    ],
)
def test_an_unknown_unit_is_an_error(read, column, message):
    with pytest.raises(InputError, match=f"t.csv.*{message}"):
        read(*column)


@pytest.mark.parametrize(
    "heading",
    [
        *("Raw", "rate_source", "rate_min", "setup_cycle", "Altitude of mast (m)", "alt_name", "alt_err", "raw_to"),
        *("Altitude (m AGL)", "Price (USD)"),
    ],
)
def test_a_heading_that_states_no_unit_is_not_guessed_at(read, heading):
    with pytest.warns(OecplanWarning, match="is not used"):
        assert read(heading, "30") == {}


@pytest.mark.parametrize("column", [("raw_file", "2026_a.tif"), ("Raw (notes)", "cloudy"), ("rate_foo", "")])
def test_a_column_without_numbers_has_no_unit_to_get_wrong(read, column):
    with pytest.warns(OecplanWarning, match="is not used"):
        assert read(*column) == {}


def test_remarks_and_currencies_change_no_value(read):
    assert read("Altitude (m, ellipsoid)", "30") == read("Altitude (optional)", "30") == {"alt_m": [30]}
    assert read("price_per_min", "$5.50", "4,5 €") == {"price_per_min": [5.5, 4.5]}


def test_units_may_have_a_column_of_their_own(tmp_path):
    (tmp_path / "t.csv").write_text("alt,Alt unit\n1000,ft\n2,km\n")
    assert read_table(tmp_path / "t.csv", ("alt_m",)).numbers("alt_m").tolist() == [304.8, 2000]


def test_our_own_unit_wins_over_another_beside_it(tmp_path):
    (tmp_path / "t.csv").write_text("alt_ft,alt_m,Alt (floors)\n328,100,30\n")
    with pytest.warns(OecplanWarning, match="is not used. alt_m is taken from 'alt_m'"):
        assert read_table(tmp_path / "t.csv", ("alt_m",)).numbers("alt_m").tolist() == [100]


def test_every_table_of_a_scenario_takes_units(tmp_path):
    (tmp_path / "sun.csv").write_text("Satellite,Cycle,Sunlit (min)\n" + "".join(f"S0,{n},2.5\n" for n in range(4)))
    (tmp_path / "taken.csv").write_text("Group,Start (min),Count,Interval (ms)\n0,1,10,500\n")
    path = from_tables(
        tmp_path,
        "Satellite,Cycle,Count,Raw (MB),Processed (MB),Deadline (h)\nS0,0,10,20,2,0.5\n",
        constellation={"contacts": "links.csv", "sunlight": "sun.csv"},
        satellite={"battery_wh": 10},
        services={"captures": "taken.csv"},
    )
    (tmp_path / "links.csv").write_text("From,To,Start (s),End (min),Kind,Rate (MBps)\nS0,G,0,2,downlink,40\n")
    mission = load_mission(path)
    groups, contacts = mission.groups, mission.contacts
    assert ((groups.raw_mb * groups.count).sum(), groups.processed_mb[0], groups.deadline_min[0]) == (1600, 16, 30)
    assert (contacts.rate_mbps.tolist(), contacts.end_s.tolist()) == ([320], [120])
    assert (mission.sunlit_s.tolist(), mission.taken_s[[0, -1]].tolist()) == ([[150] * 4], [60, 64.5])
