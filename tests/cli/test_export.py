"""`export` on a real Neo4j."""

import json

from tests.support.commands import invoke, words
from tests.support.folders import contents, write_scenario
from tests.support.results import relay_result


def test_export_repeats_the_files_even_after_a_restart(capsys, tmp_path, managed_server):
    server = managed_server.start()
    scenario = write_scenario(relay_result(("=1+1", "S1", "é")).mission, tmp_path / "input")
    status, out, _ = invoke(capsys, "plan", scenario, "--out", tmp_path / "planned")
    planned = contents(tmp_path / "planned")
    plan_id = json.loads(planned["summary.json"])["plan"]
    assert (status, f"Plan {plan_id}" in words(out)) == (0, True)
    assert (server.browser_url or "") in out

    assert invoke(capsys, "export", "latest", "--out", tmp_path / "before")[0] == 0
    assert managed_server.stop()
    managed_server.start()
    assert invoke(capsys, "export", plan_id[:-1], "--out", tmp_path / "after")[0] == 0
    assert contents(tmp_path / "before") == contents(tmp_path / "after") == planned


def test_an_unknown_plan_is_bad_input(capsys, neo4j_env, tmp_path):
    status, _, err = invoke(capsys, "export", "no-such-plan", "--out", tmp_path / "out")
    assert (status, "no-such-plan" in err, (tmp_path / "out").exists()) == (2, True, False)
