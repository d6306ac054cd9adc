"""Rows that start with #, and names that do."""

import pytest

from oecplan.core.progress import HeldWarnings, OecplanWarning
from oecplan.planner.run import plan_scenario
from oecplan.report.files import read_folder, write_folder
from oecplan.scenario.contact_plans.write import write_contacts
from oecplan.scenario.load import load_mission
from oecplan.scenario.tables.read import read_table
from tests.support.scenarios import from_tables
from tests.support.scoring import verified

pytestmark = pytest.mark.filterwarnings("error")


def read(folder, text):
    (folder / "t.csv").write_text(text)
    table = read_table(folder / "t.csv", ("name", "x"))
    return list(zip(table.cells["name"], table.cells["x"], strict=True))


@pytest.mark.parametrize(
    "text",
    [
        "name,x\nA,1\n# B,2\n",
        "name,x\n  # B,2\n#\n## a remark, with, many, commas\nA,1\n#end",
        'name,x\n# a 6" dish,"and an open quote\nA,1\n',
        'name,x\n"# a remark, as a spreadsheet saves it",\nA,1\n',
        "# name,x\nA,1\n# name,x\n",
        "#name;x\n\n# B;2\nA;1\n",
        '"name","x"\n"A",1\n"# B",2\n',
        "# x,name\nname,x\nA,1\n",
        "# x,name\n# name,x\nA,1\n",
        "# a long licence\n" * 80 + "name,x\nA,1\n",
    ],
)
def test_a_comment_is_left_out_unless_it_is_the_header(tmp_path, text):
    assert read(tmp_path, text) == [("A", "1")]


def test_a_hash_elsewhere_is_text(tmp_path):
    text = 'name,x\n"#1",1\nDish #2,#2\n"two\n# lines",3\n#N/A,4\n'
    assert read(tmp_path, text) == [("#1", "1"), ("Dish #2", "#2"), ("two\n# lines", "3"), ("#N/A", "4")]


def test_a_comment_that_may_be_a_name_is_pointed_out(tmp_path):
    with pytest.warns(OecplanWarning, match=r"line 3: the row is left out as a comment \(1 more like it\). If '#1'"):
        assert read(tmp_path, "name,x\nA,1\n#1,2\n#2,3\n") == [("A", "1")]


def test_names_that_start_with_a_hash_survive(tmp_path):
    names = ["# B", "#1"]
    (tmp_path / "sun.csv").write_text("satellite,cycle,sunlit_s\n" + "".join(f'"#1",{n},60\n' for n in range(4)))
    path = from_tables(
        tmp_path,
        'satellite,cycle,count,region\n"#1",0,3,#r\n"# B",0,2,\n# C,0,9,\n',
        '"#1",# B,0,100,isl\n"# B",#north,600,700,downlink\n# C,#north,0,9,downlink\n',
        constellation={"contacts": "links.csv", "sunlight": "sun.csv"},
        overrides=[{"match": "#1", "battery_wh": 10}],
    )
    mission = load_mission(path)
    assert ([each.name for each in mission.satellites], mission.groups.services) == (sorted(names, reverse=True), 5)

    write_contacts(mission, tmp_path / "links.csv", format="csv")
    assert load_mission(path).fingerprint() == mission.fingerprint()

    folder = tmp_path / "plan"
    result = plan_scenario(mission, planner="gsesh", use_db=False, progress=HeldWarnings()).result
    write_folder(result, folder)
    assert read_folder(folder).plan.routes == result.plan.routes
    for table in folder.glob("*.csv"):  # as earlier releases wrote them, and as a spreadsheet saves them
        table.write_text(table.read_text().replace('"', ""))
    assert "\n# B,#north," in (folder / "contacts.csv").read_text()
    assert read_folder(folder).mission.fingerprint() == mission.fingerprint()
    assert verified(folder, folder).summary()["delivered"] == 5
