"""Reading a statement's words. The spellings are those that a real server takes."""

import pytest

from oecplan.cypher.reading import SEARCH, find_ending, find_partners, list_labels, list_procedures, parameter_names
from tests.support.commands import invoke


@pytest.mark.parametrize(
    "text",
    [
        "TERMINATE TRANSACTIONS 'neo4j-transaction-0'",
        "terminate\n\ttransaction $id",
        "CYPHER 5 Terminate/* it's */Transactions['x']",
        "// don't\rTERMINATE // \"\nTRANSACTION'x'",
        "TERMINATE\xa0TRANSACTIONS 'x'",
        r"TERM\u0049NATE TRANSACTIONS 'x'",
        r"// \u000a TERMINATE TRANSACTIONS 'x'",
        r"SHOW TRANSACTIONS YIELD transactionId AS t WHERE t <> '\\' TERMINATE TRANSACTIONS t YIELD message RETURN 1",
        "SHOW TRANSACTIONS YIELD transactionId AS `'` WHERE 'a//b' = '' TERMINATE TRANSACTIONS `'` YIELD * RETURN 1",
        "CALL dbms.killConnection('bolt-0')",
        "CALL dbms.listConnections() YIELD connectionId AS c CALL dbms.killConnections([c]) YIELD message RETURN 1",
        "CALL () { call `dbms` . /**/ `killConnection`('x') YIELD message RETURN message } RETURN 1",
        "CALL dbms.killQuery('query-0')",
    ],
)
def test_every_way_to_end_a_transaction_is_found(text):
    assert find_ending(text)


@pytest.mark.parametrize(
    "text",
    [
        "SHOW TRANSACTIONS",
        "RETURN 'TERMINATE TRANSACTIONS', \"CALL dbms.killConnection('x')\"",
        r"RETURN 'it\'s TERMINATE TRANSACTIONS', '\\u0027 TERMINATE TRANSACTIONS'",
        "RETURN 1 AS `TERMINATE TRANSACTIONS` // TERMINATE TRANSACTIONS",
        "/* TERMINATE\nTRANSACTIONS */ MATCH (terminate) RETURN terminate.transactions, terminate AS transactions",
        "WITH {kill: 1} AS dbms RETURN dbms.kill",
        "RETURN 'never closed TERMINATE TRANSACTIONS",
        "CALL",
    ],
)
def test_the_same_words_are_harmless_as_text_or_as_names(text):
    assert find_ending(text) is None


@pytest.mark.parametrize("options", [[], ["--write"]])
def test_the_refusal_starts_no_server(capsys, monkeypatch, tmp_path, options):
    monkeypatch.setenv("OECPLAN_HOME", str(tmp_path))
    status, out, err = invoke(capsys, "query", "TERMINATE TRANSACTIONS 'x'", *options)
    assert (status, out, "TERMINATE TRANSACTIONS is refused" in err) == (2, "", True)
    assert list(tmp_path.iterdir()) == []


def test_parameters_and_procedures_are_found_outside_strings_and_comments():
    text = "CALL db.index.x($plans, $`a b`, $ c) RETURN '$plan', a$scenario /* $d CALL e.f() */"
    assert (parameter_names(text), list_procedures(text)) == ({"plans", "a b", "c"}, ["db.index.x"])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("MATCH (s {name: $scenario})", {"name"}),
        ("WHERE p.`scenario_name` <> $scenario", {"scenario_name"}),
        ("WHERE $scenario = s.name OR s.id = $scenario", {"name", "id"}),
        ("WHERE toLower(s.name) = toLower($scenario)", {"name"}),
        ("WHERE toLower($scenario) = toLower(s.name)", {"name"}),
        ("WHERE s.name in ['a', $other, $scenario]", {"name"}),
        ("WITH s.name AS n WHERE n = $scenario", {"name"}),
        ("SET p.note = $scenario", {"note"}),
        ("WHERE s.id starts with $scenario", {SEARCH}),
        ("WHERE s.id CONTAINS $scenario", {SEARCH}),
        ("WHERE s.id =~ $scenario", {SEARCH}),
        ("MATCH (n {name: $name, scenario: $scenario})", {"scenario"}),
        ("UNWIND ids AS each WITH each WHERE each = $scenario", set()),
        ("RETURN s.name, $scenario, {name: $scenarios}", set()),
    ],
)
def test_the_properties_that_a_parameter_meets(text, expected):
    assert find_partners(text, "scenario") == expected


def test_labels():
    assert list_labels("MATCH (a:One {b: c})-[:TYPE]->(:`Two`) RETURN '(:Three)', count({d: e})") == ["One", "Two"]
