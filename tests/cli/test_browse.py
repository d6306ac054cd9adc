import re
import webbrowser
from dataclasses import replace
from urllib.parse import parse_qs, urlsplit

import pytest

from oecplan.cypher.catalog import library
from oecplan.graph import connection
from oecplan.graph.connection import Server
from oecplan.graph.plan import Plan, Rejection
from oecplan.graph.store import Store
from oecplan.report.browser import View, usual_address
from oecplan.scenario.errors import InputError
from tests.support.commands import invoke
from tests.support.results import relay_result

DROP = """([name, bytes]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
    document.querySelector('[data-testid=main]').dispatchEvent(new DragEvent('drop', {dataTransfer, bubbles: true}));
}"""


def save(server, result):
    result = replace(result, mission=replace(result.mission, name="Browse & 'see' #1"))
    with Store(server) as store:
        store.save_scenario(result.mission, result.graph)
        return store.save_plan(result).plan_id


@pytest.fixture(scope="module")
def plan(neo4j_server):
    return save(neo4j_server, relay_result())


def rows(server, link):
    with Store(server) as store:
        return store.query(parse_qs(urlsplit(link.strip()).query)["arg"][0]).rows


def draw(page, link, password, folder):
    """Does what the command tells its user to do."""
    page.goto(link)
    page.get_by_test_id("password").fill(password)
    page.get_by_test_id("connect").click()
    page.get_by_test_id("password").wait_for(state="detached")
    page.get_by_test_id("navigationSettings").click()
    page.get_by_text("Connect result nodes").click()
    page.get_by_test_id("navigationSettings").click()
    for name in ("oecplan.grass", "oecplan-favourites.zip"):
        page.evaluate(DROP, [name, list((folder / name).read_bytes())])
        page.wait_for_timeout(300)
    page.get_by_test_id("editor-Run").click()
    page.locator("g.relationship").first.wait_for(state="attached")


def test_browser_draws_the_path_in_style_and_lists_the_library(capsys, neo4j_env, plan, tmp_path, chromium_page):
    if neo4j_env.browser_url is None:
        pytest.skip("This server's Browser is not known.")
    options = ["--service", 2, "--url", neo4j_env.browser_url, "--out", tmp_path, "--no-open"]
    status, out, err = invoke(capsys, "browse", plan, *options)
    assert (status, neo4j_env.password in out + err) == (0, False)
    with chromium_page() as page:
        answered = set()
        page.on("response", lambda response: answered.add(urlsplit(response.url).hostname))
        draw(page, out.strip(), neo4j_env.password, tmp_path)
        nodes = [
            (re.sub(r"\s", "", node.text_content()), node.locator("circle.b-outline").get_attribute("fill"))
            for node in page.locator("g.node").all()
        ]
        # Service 2 goes raw from S0 to S1, which processes it and sends it down.
        raw, busy, done = "#F5BC5B", "#E3A6CB", "#8CCBF0"
        path = [("S0", raw), ("S1", raw), ("S1", busy), ("S1", done), ("ground", done)]
        assert sorted(nodes) == sorted((f"{name}·cycle0", colour) for name, colour in path)
        steps = page.locator("g.relationship text").all_text_contents()
        assert sorted(steps) == ["downlink", "finish", "process", "transmit"]
        page.get_by_test_id("navigationFavorites").click()
        page.get_by_text("oecplan", exact=True).click()
        for name in library():
            page.get_by_text(name, exact=True).wait_for()
    assert answered - {None} == {"127.0.0.1"}


def test_by_default_a_delivered_service_is_opened(capsys, neo4j_env, plan, monkeypatch):
    opened = []
    monkeypatch.setenv("DISPLAY", ":0")
    monkeypatch.setattr(webbrowser, "open", lambda url: opened.append(url) or True)
    status, out, err = invoke(capsys, "browse", plan)
    assert (status, opened, "--url" in err) == (0, [out.strip()], True)
    ((path,),) = rows(neo4j_env, out)
    assert [step["action"] for step in path] == ["process", "finish", "transmit", "downlink"]


def test_a_rejected_service_shows_its_cause(capsys, neo4j_env, plan):
    status, out, err = invoke(capsys, "browse", plan, "--service", 5, "--no-open")
    assert (status, "rejected" in err, rows(neo4j_env, out)) == (0, True, [["S2", 0, "no_contact"]])


def test_a_plan_without_routes_shows_its_totals(capsys, neo4j_env):
    nothing = Plan("gsesh", (), (Rejection(0, 5, "no_contact"), Rejection(1, 1, "no_contact")))
    plan = save(neo4j_env, replace(relay_result(), plan=nothing))
    assert rows(neo4j_env, invoke(capsys, "browse", plan, "--no-open")[1]) == [[plan, 6, 0, 6]]


@pytest.mark.parametrize(
    ("option", "value", "hint"),
    [("--service", n, "0 to 5") for n in (-1, 6, 10**30)]
    + [("--url", "localhost", "http://"), ("--out", __file__, "--out")],
)
def test_bad_input(capsys, neo4j_env, plan, option, value, hint):
    status, out, err = invoke(capsys, "browse", plan, option, value, "--no-open")
    assert (status, out, hint in err) == (2, "", True)


def test_a_local_server_without_browser(capsys, neo4j_server, plan, monkeypatch):
    monkeypatch.setattr(connection, "find_server", lambda _: replace(neo4j_server, browser_url=None, managed=True))
    status, out, err = invoke(capsys, "browse", plan, "--no-open")
    assert (status, out, "oecplan db stop" in err) == (3, "", True)


@pytest.mark.parametrize("plan", ["a'b", "a&b", "a#b", "a\\", "a\n", "$service"])
def test_an_edited_id_stays_out_of_the_query(plan):
    with pytest.raises(InputError, match="cannot go in a link"):
        _ = View(plan, 0, True).query


def test_the_usual_address():
    assert usual_address(Server("bolt://[::1]:7687", "", "", "")) == "http://[::1]:7474/browser/"
    assert usual_address(Server("neo4j+s://localhost", "", "", "")) == "https://localhost:7473/browser/"
