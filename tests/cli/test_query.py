import csv
import io
import json

import pytest

from tests.support.commands import invoke


def test_a_database_failure_exits_3(capsys, neo4j_env, monkeypatch):
    monkeypatch.setenv("NEO4J_DATABASE", "absent")
    status, out, err = invoke(capsys, "query", "RETURN 1", "--json")
    assert (status, out, "NEO4J_DATABASE" in err) == (3, "", True)


def test_values_as_json_and_csv(capsys, neo4j_env):
    cypher = """RETURN $n + 1 AS n, $text AS text, null AS nothing, true AS yes, [1.0 / 0, -1.0 / 0, 0.0 / 0] AS odd,
        datetime('2026-04-27T01:02:03Z') AS at, duration('PT10M') AS span, {day: date('2026-04-27')} AS map,
        point({x: 1, y: 2}) AS place"""
    arguments = ["query", cypher, "--param", "n=-3", "--param", "text==1+1"]
    (row,) = json.loads(invoke(capsys, *arguments, "--json")[1], parse_constant=pytest.fail)
    assert row == {
        "n": -2,
        "text": "=1+1",
        "nothing": None,
        "yes": True,
        "odd": ["Infinity", "-Infinity", "NaN"],
        "at": "2026-04-27T01:02:03.000000000+00:00",
        "span": "PT10M",
        "map": {"day": "2026-04-27"},
        "place": {"srid": 7203, "x": 1, "y": 2},
    }
    header, cells = csv.reader(io.StringIO(invoke(capsys, *arguments, "--csv")[1]))
    assert header == list(row)
    assert cells[:5] == ["-2", "'=1+1", "", "true", '["Infinity", "-Infinity", "NaN"]']


def test_no_rows_keep_their_header(capsys, neo4j_env):
    cypher = "UNWIND [] AS a RETURN a, 1 AS b"
    outputs = [invoke(capsys, "query", cypher, *option)[1] for option in ([], ["--csv"], ["--json"])]
    assert outputs == ["a  b\n", "a,b\n", "[]\n"]


def test_a_table_shows_text_as_text(capsys, neo4j_env):
    out = invoke(capsys, "query", "RETURN $x AS x, 0.1 + 0.2 AS sum", "--param", "x=[b]\x1b[2J")[1]
    assert out.split() == ["x", "sum", "[b]\\x1b[2J", "0.3"]


def test_writing_needs_the_flag_and_graph_values_print(capsys, neo4j_env):
    create = "CREATE (:CliProbe {n: 1})<-[:SEES {mb: 0.5}]-(:CliProbe {n: 2})"
    match = "MATCH p = (a:CliProbe {n: 1})<-[r]-() RETURN p, a, r"
    status, _, err = invoke(capsys, "query", create)
    assert (status, "--write" in err) == (2, True)
    assert invoke(capsys, "query", match, "--json")[1] == "[]\n"
    assert invoke(capsys, "query", create, "--write")[0] == 0
    try:
        assert "(:CliProbe {n: 1})<-[:SEES {mb: 0.5}]-(:CliProbe {n: 2})" in invoke(capsys, "query", match)[1]
        (row,) = json.loads(invoke(capsys, "query", match, "--json")[1])
    finally:
        invoke(capsys, "query", "MATCH (n:CliProbe) DETACH DELETE n", "--write")
    first, second = row["p"]["nodes"]
    assert row["a"] == first == {"id": first["id"], "labels": ["CliProbe"], "properties": {"n": 1}}
    assert row["p"]["relationships"] == [row["r"]]
    assert [row["r"][key] for key in ("type", "start", "end")] == ["SEES", second["id"], first["id"]]


@pytest.mark.parametrize("cypher", ["RETRUN 1", "RETURN $unset", "RETURN '\udcff'"])
def test_a_wrong_statement_is_bad_input(capsys, neo4j_env, cypher):
    assert invoke(capsys, "query", cypher)[:2] == (2, "")
