import json
import math
import random
from datetime import UTC, datetime
from itertools import pairwise

import pytest

from oecplan.core.progress import Progress
from oecplan.planner.catalog import PLANNERS
from oecplan.planner.run import plan_scenario
from oecplan.report.files import read_folder, write_folder
from oecplan.report.folder.write import summary_text
from oecplan.report.html.page import write_report
from oecplan.scenario.contact_plans.write import write_contacts
from oecplan.scenario.errors import InputError
from oecplan.scenario.load import load_mission
from oecplan.scenario.schema import DEFAULT_START
from tests.support.commands import invoke

LINE = "a contact +0 +10 1 9 125000\n"
RECORD = {"source": 1, "dest": 9, "startTime": 0, "endTime": 10, "rateBitsPerSec": 1_000_000}


class Heard(Progress):
    def __init__(self):
        self.text = ""

    def warn(self, message):
        self.text += message + "\n"


def scenario(folder, text, stations=(9,), services="1,0,1", name="contact-plan", encoding="utf-8"):
    """Ten cycles of 100 s. The contacts' file name does not show their format."""
    folder.mkdir(exist_ok=True)
    (folder / "links").write_bytes(text.encode(encoding))
    (folder / "services.csv").write_text(f"satellite,cycle,count\n{services}\n")
    (folder / "s.toml").write_text(
        f'name = "{name}"\n[time]\ncycle_s = 100\ncycles = 10\n[services]\ntable = "services.csv"\n'
        f'[constellation]\ncontacts = "links"\nstation_nodes = {list(stations)}\n'
    )
    return folder / "s.toml"


def hdtn(*changes):
    return json.dumps({"contacts": [{k: v for k, v in (RECORD | each).items() if v is not None} for each in changes]})


def rows(mission):
    c = mission.contacts
    return sorted(
        (mission.satellites[a].name, (mission.stations if down else mission.satellites)[b].name, start, end, rate)
        for a, b, down, start, end, rate in zip(
            c.source, c.target, c.downlink, c.start_s, c.end_s, c.rate_mbps, strict=True
        )
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_ion_commands_run_in_order(tmp_path, encoding):
    text = """## begin ionadmin
        1 1 ''
        s
        m horizon +0
        a range +0 +600 1 2 1
        a contact +0 +10\t1 2 125000  # 1 Mbps
        a contact +20 +30 1 2 125000
        a contact +40 +50 1 2 125000
        a contact +0 +10 1 3 1
        d contact +20 1 2
        d contact * 1 3
        c contact +40 1 2 250000
        @ +100
        a contact +0 +0x10 2 9 1000000 1.0
        @ 0
        a contact +900 +5000 2 9 500000
        ## end ionadmin
        ## begin bpadmin
        a scheme ipn 'ipnfw' 'ipnadminep'
        ## end bpadmin""".replace("\n", "\r\n")
    mission = load_mission(scenario(tmp_path, text, encoding=encoding), progress=(heard := Heard()))
    assert rows(mission) == [
        ("1", "2", 0, 10, 1),
        ("1", "2", 40, 50, 2),
        ("2", "9", 100, 116, 8),
        ("2", "9", 900, 1000, 4),
    ]
    assert (mission.horizon.start, heard.text) == (DEFAULT_START, "")


def test_every_command_that_leaves_contacts_alone(tmp_path):
    commands = (
        "! 1;! 0;?;h;help;v;version;1 1 '';s;start;e 1;echo 0;^ 1;l contact;list range;b contact;brief range;"
        "i contact +0 1 9;info range +0 1 9;m clockerr 1;manage usage;a range +0 +9 1 9 1 1.0;d range * 1 9;"
        "d contact 0 1 9;x;stop;t p 30;quit"
    )
    mission = load_mission(
        scenario(tmp_path, "! 1\n" + LINE + commands.replace(";", "\n")), progress=(heard := Heard())
    )
    assert (rows(mission), heard.text) == ([("1", "9", 0, 10, 1)], "")


@pytest.mark.parametrize(
    ("lines", "added", "warning"),
    [
        ("a contact +20 -1 1 9 125000", [("1", "9", 20, 1000, 1)], ""),
        ("^ 2;a contact +20 +30 1 9 125000;d contact * 1 9", [], ""),
        ("a contact +0 +5 2 9 1;a contact +0 +5 1 2 1;d contact -1 2 2", [], ""),
        ("t;a contact +20 +30 1 9 125000", [("1", "9", 20, 30, 1)], "after t, though ION stops there"),
    ],
)
def test_ions_rarer_commands(tmp_path, lines, added, warning):
    mission = load_mission(scenario(tmp_path, LINE + lines.replace(";", "\n")), progress=(heard := Heard()))
    assert rows(mission) == [("1", "9", 0, 10, 1), *added]
    assert warning in heard.text and bool(warning) == bool(heard.text)


@pytest.mark.parametrize(
    ("head", "overrides", "minute", "start_s"),
    [("", [], 2, 0), ("@ 2030/01/01-00:01:00\n", [], 1, 60), ("", ["time.start=2030-01-01T00:00:00Z"], 0, 120)],
)
def test_the_start_of_a_dated_plan(tmp_path, head, overrides, minute, start_s):
    text = head + "a contact 2030/01/01-00:02:00 2030/01/01-00:02:30 1 9 125000"
    mission = load_mission(scenario(tmp_path, text), overrides)
    assert mission.horizon.start == datetime(2030, 1, 1, 0, minute, tzinfo=UTC)
    assert rows(mission) == [("1", "9", start_s, start_s + 30, 1)]


@pytest.mark.parametrize(
    ("line", "warning", "added"),
    [
        ("a contact +0 +10 9 1 5", "sent by a station", []),
        ("a contact +0 +10 1 1 5", "to itself", []),
        ("a contact +20 +30 1 9 0", "rate of 0", []),
        ("a contact +1000 +1010 1 9 5", "inside the horizon", []),
        ("a contact -1 -1 1 1 0", "does not schedule", []),
        ("a contact 0 0 1 9 0", "does not schedule", []),
        ("a contact +20 +30 1 9 5 0", "confidence of 0", []),
        ("a contact +20 +30 1 9 125000 .5", "as certain", [("1", "9", 20, 30, 1)]),
        ("a contact +020 +030 1 9 125000", "octal", [("1", "9", 16, 24, 1)]),
        ("a contact +5 +30 1 9 125000", "overlapping", [("1", "9", 5, 30, 1)]),
        ("a contact +10 +30 1 9 125000", "second when another ends", [("1", "9", 10, 30, 1)]),
        ("a contact +20 +30 1 9 12500000000", "32 bits wrap", [("1", "9", 20, 30, 100_000)]),
        ("a contact +20 +30 0 9 125000", "node 0", [("0", "9", 20, 30, 1)]),
        ("a contact +20.9 +30.0 1 9 125000.5", "decimal point", [("1", "9", 20, 30, 1)]),
        ("a contact +20 +30 2.7 9 125000", "with a dot", [(str(2**33 + 7), "9", 20, 30, 1)]),
        ("a contact +9 +5 1 9 1", "end before they start", []),
        ("a contact +5 0 1 9 1", "end before they start", []),
        ("a contact 2030/01/01-00:00:00 2003/01/01-00:01:00 1 9 1", "end before they start", []),
        ("a contact +10 +10 1 9 1", "end as they start", []),
        ("d contact +5 1 9", "no contact to change", []),
        ("a range +0 +10 1 9 600", "light times", []),
        ("r 'ionadmin more.ionrc'", "did not run", []),
    ],
)
def test_nothing_is_dropped_in_silence(tmp_path, line, warning, added):
    mission = load_mission(scenario(tmp_path, LINE + line), progress=(heard := Heard()))
    assert rows(mission) == sorted([("1", "9", 0, 10, 1), *added])
    assert mission.horizon.start == DEFAULT_START
    assert warning in heard.text and heard.text.count("\n") == 1
    assert heard.text.endswith("1 in all, the first at line 2.\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LINE + "source dest +0 +5 1 9 1", "line 2: .* not an ionadmin command"),
        (LINE + "a contact +0 +5 1.4294967296 9 1", "line 2: a part of the sending node"),
        (LINE + "a contact +0 +09 1 9 1", "line 2: .*octal"),
        (LINE + "a contact +0 +5 1 9", "line 2: the contact has 4 values"),
        (LINE + "a contact +0 +5 1 9 -1", "line 2: the rate is '-1'"),
        (LINE + "a contact +0 +5 1 9 1 nan", "line 2: the confidence"),
        (LINE + "a contact 2030/02/30-00:00:00 +5 1 9 1", "line 2: .* is not a time"),
        (LINE + "a contcat +0 +5 1 9 1", "line 2: .* not an ionadmin command"),
        ("a contact +0 +5 1 2 1", "station_nodes. These never send: 2"),
        ("Dear all", "not a contact plan"),
        ('{"contacts":\n[,]}', "line 2: not valid JSON"),
        ('{"type": "Feature"}', "not an HDTN contact plan"),
        ("// draft\n" + hdtn({}), "line 1: not valid JSON"),
        (hdtn(), "no scheduled contact"),
        (hdtn({}, {"rateBitsPerSec": None}), "record 2: rateBitsPerSec is missing"),
        (hdtn({"endTime": math.nan}), "record 1: endTime is nan"),
        (hdtn({"dest": 1.5}), "record 1: dest is 1.5"),
    ],
)
def test_bad_plans(tmp_path, text, message):
    with pytest.raises(InputError, match="links.*" + message):
        load_mission(scenario(tmp_path, text))


def test_hdtn_rates(tmp_path):
    text = hdtn({"rate": 7}, {"source": "2", "rateBitsPerSec": "0"}, {"source": 3, "rateBitsPerSec": None, "rate": 7})
    assert [(row[0], row[4]) for row in rows(load_mission(scenario(tmp_path, text)))] == [
        ("1", 1),
        ("2", math.inf),
        ("3", 7),
    ]


def spans(*times):
    return hdtn(*({"startTime": start, "endTime": end} for start, end in times))


def test_hdtn_may_end_a_contact_at_its_largest_number(tmp_path):
    assert [row[2:4] for row in rows(load_mission(scenario(tmp_path, spans((5, 2**64 - 1)))))] == [(5, 1000)]


def test_hdtn_in_milliseconds_is_told_the_unit(tmp_path):
    with pytest.raises(InputError, match=r"record 1: startTime .* Times are in seconds"):
        load_mission(scenario(tmp_path, spans((1000 * UNIX, 1000 * UNIX + 60))))


def test_hdtns_reversed_contacts_are_left_out_and_counted(tmp_path):
    mission = load_mission(scenario(tmp_path, spans((0, 300), (900, 400), (1200, 0))), progress=(heard := Heard()))
    assert rows(mission) == [("1", "9", 0, 300, 1)]
    assert heard.text.endswith("end before they start: 2 in all, the first at record 2.\n")


UNIX = 1_893_456_000  # 2030-01-01: 60 years, of which 15 are leap years


@pytest.mark.parametrize(
    ("times", "overrides", "start", "wanted"),
    [
        ([(UNIX + 160, UNIX + 200), (UNIX + 60, UNIX + 90)], [], "2030-01-01T00:01Z", [(0, 30), (100, 140)]),
        ([(UNIX + 60, UNIX + 90)], ["time.start=2030-01-01T01:00:00+01:00"], "2030-01-01T00:00Z", [(60, 90)]),
        ([(0, 2 * UNIX), (UNIX, UNIX + 5), (UNIX - 99, 0)], [], "2030-01-01T00:00Z", [(0, 5), (0, 1000)]),
        ([(5, 2 * UNIX)], [], "2026-01-01T00:00Z", [(5, 1000)]),
        ([(5, 9), (UNIX, UNIX + 5)], [], "2026-01-01T00:00Z", [(5, 9)]),
        ([(9e11, 1e12)], [], "2026-01-01T00:00Z", []),
    ],
)
def test_hdtn_in_unix_time(tmp_path, times, overrides, start, wanted):
    mission = load_mission(scenario(tmp_path, spans(*times)), overrides, Heard())
    assert mission.horizon.start == datetime.fromisoformat(start)
    assert [row[2:4] for row in rows(mission)] == wanted


@pytest.mark.parametrize("command", [["check"], ["plan", "--no-db", "--planner", "gsesh"]])
def test_a_plan_that_misses_the_horizon_has_no_downlink(tmp_path, capsys, command):
    path = scenario(tmp_path, spans((UNIX, UNIX + 60)))
    said = " ".join(invoke(capsys, *command, path, "--set", "time.start=2030-01-02")[2].split())
    assert "The first begins 86,400 s before the horizon does" in said
    assert "no downlink at all in its 1,000 s" in said


def unlimited(folder):
    # 50 images are 8,000 Mb, or 800 Mb processed; a second at the scenario's own rates carries about 500.
    free = {"endTime": 1, "rateBitsPerSec": 0}
    return scenario(folder, hdtn(free | {"dest": 2}, free | {"source": 2}), services="1,0,50", name="unlimited-rate")


@pytest.mark.parametrize("planner", PLANNERS)
def test_an_unlimited_rate_is_planned_and_replayed(tmp_path, planner):
    result = plan_scenario(unlimited(tmp_path), planner=planner, use_db=False).result
    assert json.loads(summary_text(result))["delivered"] == 50
    write_folder(result, tmp_path / "out")
    assert read_folder(tmp_path / "out").mission.contacts.rate_mbps.tolist() == [math.inf] * 2


def test_an_unlimited_rate_in_the_report(tmp_path):
    write_report(plan_scenario(unlimited(tmp_path), use_db=False).result, tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text()
    assert [word for word in ("nan%", "NaN%", ">nan", " inf ", ">inf<") if word in page] == []


def test_an_unlimited_rate_through_neo4j(tmp_path, capsys, neo4j_env):
    status, out, _ = invoke(capsys, "plan", unlimited(tmp_path), "--json")
    summary = json.loads(out)
    assert (status, summary["delivered"]) == (0, 50)
    assert invoke(capsys, "export", summary["plan"], "--out", tmp_path / "out")[0] == 0
    assert read_folder(tmp_path / "out").mission.contacts.rate_mbps.tolist() == [math.inf] * 2


@pytest.mark.parametrize(
    ("name", "stations", "services", "contacts", "delivered"),
    [
        # Nodes 2 and 3 each get 20 s × 8 Mbps = 160 Mb from node 1, and can pass it on: one raw image each.
        ("ion_bench-cgr.ionrc", [4], "1,0,5", 8, 2),
        ("hdtn_contactPlan.json", [1, 2], "101,0,5\n102,0,5", 4, 10),
    ],
)
def test_published_plans(tmp_path, name, stations, services, contacts, delivered, fetched):
    path = scenario(tmp_path, fetched(f"contact_plans/{name}").read_text(), stations, services)
    result = plan_scenario(path, planner="ag", use_db=False).result
    assert (len(result.mission.contacts), result.summary()["delivered"]) == (contacts, delivered)


def test_written_ion(tmp_path):
    table = (
        "from,to,start_s,end_s,kind,rate_mbps\n1,007,0,9.9,isl,\n007,Kiruna,7.1,20,downlink,inf\n1,007,20.2,21.9,isl,"
    )
    written = write_contacts(
        scenario(tmp_path, table, ()),
        tmp_path / "out",
        format="ion",
        overrides=["time.start=2030-01-02T03:04:05Z", "name=" + "é" * 200],
        progress=(heard := Heard()),
    )
    assert (written.satellite_nodes, written.station_nodes) == ({"1": 1, "007": 2}, {"Kiruna": 3})
    lines = (tmp_path / "out").read_text(encoding="utf-8").splitlines()
    assert [line for line in lines if not line.startswith("# ")] == [
        "@ 2030/01/02-03:04:05",
        "a range +0 +20 1 2 0",
        "a range +0 +20 2 3 0",
        "a contact +0 +9 1 2 62500000",  # 500 Mbps / 8
        "a contact +8 +20 2 3 2147483647",
    ]
    assert max(len(line.encode()) for line in lines) < 255
    assert ("Left out 1 of 3" in heard.text, "no unlimited rate" in heard.text) == (True, True)


def written_for_ion(folder, contacts):
    """The start, end and bytes a second of each line, for downlinks given with their Mbps; and the warnings."""
    table = "from,to,kind,start_s,end_s,rate_mbps\n" + "".join(f"1,9,downlink,{a},{b},{c}\n" for a, b, c in contacts)
    write_contacts(scenario(folder, table, ()), folder / "out", format="ion", progress=(heard := Heard()))
    lines = [line.split() for line in (folder / "out").read_text().splitlines() if line.startswith("a contact")]
    return [(int(words[2]), int(words[3]), int(words[6])) for words in lines], heard.text


@pytest.mark.parametrize(
    ("contacts", "wanted", "warning"),
    [
        ([(0, 10.5, 1), (10.5, 20, 1), (15, 30, 1)], [(0, 30, 125_000)], ""),
        ([(0, 10.5, 1), (10.5, 20, 2)], [(0, 10, 125_000), (11, 20, 250_000)], ""),
        ([(0, 9, 1), (9, 20, 8), (20, 30, 2)], [(0, 8, 125_000), (9, 20, 10**6), (21, 30, 250_000)], "3 Mb of 117"),
        ([(0, 30, 1), (9, 20, 8)], [(0, 8, 125_000), (9, 20, 10**6), (21, 30, 125_000)], "2 Mb of 107"),
        ([(0, 1, 1), (1, 2, 2), (2, 3, 3)], [(0, 1, 125_000), (2, 3, 375_000)], "2 Mb of 6"),
        ([(0, 9, 100_000), (9, 20, 50_000)], [(0, 20, 2**32 - 1)], "that of 2 contacts is capped"),
        ([(0, 9, 34_359.73836)], [(0, 9, 2**32 - 1)], ""),
    ],
)
def test_what_ion_would_drop_or_wrap_is_not_written(tmp_path, contacts, wanted, warning):
    lines, warnings = written_for_ion(tmp_path, contacts)
    assert lines == wanted
    assert warning in warnings and bool(warning) == bool(warnings)


@pytest.mark.parametrize("seed", range(10))
def test_ion_gets_the_best_rate_but_for_a_second_at_each_change(tmp_path, seed):
    rng = random.Random(seed)
    contacts = [(start, start + rng.randint(1, 9), rng.randint(1, 3)) for start in rng.choices(range(1, 50), k=15)]
    lines, _ = written_for_ion(tmp_path, contacts)
    assert all(before[1] < after[0] for before, after in pairwise(lines))
    best = [max((mbps for start, end, mbps in contacts if start <= at < end), default=0) for at in range(61)]
    for at in range(1, 60):
        written = sum(rate for start, end, rate in lines if start <= at < end) / 125_000
        assert written == best[at] or (written == 0 and best[at] < max(best[at - 1], best[at + 1]))


@pytest.mark.parametrize("form", ["ion", "hdtn", "csv"])
@pytest.mark.parametrize("seed", range(3))
def test_written_files_read_back(tmp_path, form, seed):
    rng = random.Random(seed)
    links = [("1", "9"), ("1", "40"), ("40", "1"), ("40", str(2**63 + 1)), (str(2**63 + 1), "9")]
    wanted = sorted(
        (*link, at + rng.randrange(50), at + rng.randrange(50, 100), rng.randrange(1, 10**9) / 125_000)
        for link in links
        for at in range(0, 1000, 100)
    )
    table = "from,to,start_s,end_s,rate_mbps,kind\n" + "".join(
        ",".join([*map(str, row), "downlink\n" if row[1] == "9" else "isl\n"]) for row in wanted
    )
    back = scenario(tmp_path / "back", "", () if form == "csv" else [9])
    write_contacts(scenario(tmp_path, table, ()), back.with_name("links"), format=form)
    assert rows(load_mission(back)) == wanted


@pytest.mark.parametrize("name", ["links", "services.csv", "s.toml", "."])
def test_inputs_are_never_replaced(tmp_path, name):
    path = scenario(tmp_path, LINE)
    before = {file: file.read_bytes() for file in tmp_path.glob("[ls]*")}
    with pytest.raises(InputError, match="Cannot write"):
        write_contacts(path, tmp_path / name, format="hdtn")
    assert {file: file.read_bytes() for file in before} == before


def test_the_command_tells_the_node_numbers(tmp_path, capsys):
    path = scenario(tmp_path, "from,to,start_s,end_s,kind\n1,[red]K,0,5,downlink", ())
    for form in ("hdtn", "ion", "hdtn"):  # each replaces the one before
        status, out, _ = invoke(capsys, "contacts", path, "--format", form, "--out", tmp_path / "out")
        assert (status, out) == (0, "node 2: station [red]K\nstation_nodes = [2]\n")
    assert invoke(capsys, "contacts", path, "--format", "xml", "--out", tmp_path / "out")[0] == 2
