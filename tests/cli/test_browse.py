import json
import re
import webbrowser
from dataclasses import replace
from urllib.parse import parse_qs, urlsplit

import pytest

from oecplan.cypher.browser_kit import setup_script
from oecplan.cypher.catalog import library
from oecplan.graph import connection
from oecplan.graph.connection import Server
from oecplan.graph.plan import Plan, Rejection
from oecplan.graph.store import Store
from oecplan.graph.store.captions import caption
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


def log_in(page, link, password):
    page.goto(link)
    page.get_by_test_id("password").fill(password)
    page.get_by_test_id("connect").click()
    page.get_by_test_id("password").wait_for(state="detached")


def check_the_path(page):
    page.get_by_test_id("editor-Run").click()
    page.locator("g.relationship").first.wait_for(state="attached")
    nodes = [
        (squeezed(node.text_content()), node.locator("circle.b-outline").get_attribute("fill"))
        for node in page.locator("g.node").all()
    ]
    # Service 2 goes raw from S0 to S1, which processes it and sends it down.
    raw, busy, done = "#F5BC5B", "#E3A6CB", "#8CCBF0"
    path = [("S0", raw), ("S1", raw), ("S1", busy), ("S1", done), ("ground", done)]
    assert sorted(nodes) == sorted((f"{name}·cycle0", colour) for name, colour in path)
    page.get_by_test_id("navigationFavorites").click()
    page.get_by_text("oecplan", exact=True).click()
    for name in library():
        page.get_by_text(name, exact=True).wait_for()
    # Last, as Browser would draw the other arrows after a query of their own.
    steps = page.locator("g.relationship text").all_text_contents()
    assert sorted(steps) == ["downlink", "finish", "process", "transmit"]


def squeezed(text):
    return re.sub(r"\s", "", text)


@pytest.fixture
def local_browser(neo4j_server, _local_server, monkeypatch):
    """The shared server, as the user's local one."""
    if not neo4j_server.managed or neo4j_server.browser_url is None:
        pytest.skip("This server is not a local one with Browser.")
    monkeypatch.setenv("OECPLAN_HOME", str(_local_server.home))
    return neo4j_server


@pytest.fixture
def long_names(neo4j_server):
    """Nodes with long captions, and what each must show."""
    names = ["SKYSAT-C2", "STARLINK-30123", "FLOCK 4BE-13", "COSMO-SKYMED 1", "MWMWMWMWMWMW", "Jilin_1_Gaofen_03D12"]
    shown = [squeezed(f"{name}·cycle1000") for name in names] + ["WWWWWWWWWWWWWW…WWWWW7·cycle1000"]
    captions = [caption(name, 1000) for name in [*names, "W" * 199 + "7"]]
    with Store(neo4j_server) as store:
        store.query("UNWIND $all AS c CREATE (:OecProcessed {caption: c, trial: 1})", {"all": captions}, write=True)
        yield shown
        store.query("MATCH (n:OecProcessed {trial: 1}) DELETE n", write=True)


def test_the_local_browser_needs_only_the_login_and_run(capsys, local_browser, plan, long_names, chromium_page):
    status, out, err = invoke(capsys, "browse", plan, "--service", 2, "--no-open")
    assert (status, local_browser.password in out + err, "drag" in err) == (0, False, False)
    with chromium_page() as page:
        answered = set()
        page.on("response", lambda response: answered.add(response.url))
        log_in(page, out.strip(), local_browser.password)
        page.get_by_text("Successfully set your parameters").wait_for()
        parameters = page.get_by_test_id("rawParamData").inner_text()
        wanted = {each.name for query in library().values() for each in query.parameters}
        assert wanted <= json.loads(parameters).keys()
        assert json.loads(parameters)["plan"] == plan
        check_the_path(page)

        page.locator("#monaco-main-editor").click()
        page.keyboard.insert_text("MATCH (n:OecProcessed {trial: 1}) RETURN n")
        page.get_by_test_id("editor-Run").click()
        page.get_by_text("Displaying 7 nodes").wait_for()
        captions = page.get_by_test_id("frame").first.locator("g.node").all_text_contents()
        assert sorted(map(squeezed, captions)) == sorted(long_names)
    assert {urlsplit(url).hostname for url in answered} - {None} == {"127.0.0.1"}
    assert not any(local_browser.password in url for url in answered)


def test_the_set_up_keeps_what_the_user_has_and_changes(chromium_page):
    theirs = {"settings": {"theme": "dark"}, "grass": {"node.Film": {"color": "red"}}, "documents": [{"id": "mine"}]}
    old = {"documents": [*theirs["documents"], {"id": "oecplan/a-query-that-is-gone"}]}
    with chromium_page() as page:
        page.route("**/*", lambda route: route.fulfill(body="<p>Browser", content_type="text/html"))
        page.goto("http://127.0.0.1/")  # which the line above answers, so nothing is sent

        def store(values):
            for key, value in values.items():
                page.evaluate("([key, text]) => localStorage.setItem(key, text)", [f"neo4j.{key}", json.dumps(value)])

        def set_up_and_read(key):
            page.add_script_tag(content=setup_script())
            return json.loads(page.evaluate("key => localStorage.getItem(key)", f"neo4j.{key}"))

        store(theirs | old)
        assert set_up_and_read("settings") == {"theme": "dark", "autoComplete": False}
        style = set_up_and_read("grass")
        assert (style["node.Film"], style["node.OecGroup"]["caption"]) == ({"color": "red"}, "group {number}")
        assert [each["id"] for each in set_up_and_read("documents")] == ["mine", *(f"oecplan/{n}" for n in library())]
        store({"settings": {"autoComplete": True}})
        assert set_up_and_read("settings") == {"autoComplete": True}


def test_another_browser_takes_the_files(capsys, neo4j_env, plan, tmp_path, chromium_page):
    if neo4j_env.browser_url is None:
        pytest.skip("This server's Browser is not known.")
    options = ["--service", 2, "--url", neo4j_env.browser_url, "--out", tmp_path, "--no-open"]
    status, out, err = invoke(capsys, "browse", plan, *options)
    assert (status, neo4j_env.password in out + err, "Connect result nodes" in err) == (0, False, True)
    with chromium_page() as page:
        page.route("**/oecplan-*.js", lambda route: route.abort())  # which leaves Browser as Neo4j ships it
        log_in(page, out.strip(), neo4j_env.password)
        page.get_by_test_id("navigationSettings").click()
        page.get_by_text("Connect result nodes").click()
        page.get_by_test_id("navigationSettings").click()
        for name in ("oecplan.grass", "oecplan-favourites.zip"):
            page.evaluate(DROP, [name, list((tmp_path / name).read_bytes())])
            page.wait_for_timeout(300)
        check_the_path(page)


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
