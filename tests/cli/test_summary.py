"""The summary that `plan` prints."""

from dataclasses import replace

from oecplan.cli.messages import printable
from oecplan.cli.summary import print_summary
from tests.support.commands import words
from tests.support.results import relay_result
from tests.support.timelines import drained, flown


def test_the_summary_gives_the_figure_by_cycles_and_the_wear(capsys):
    print_summary(flown(), {})
    print_summary(drained(), {})
    shown = words(capsys.readouterr().out)
    assert "as a timeline" in shown and "Saving 25.00%" in shown and "By cycles 50.00% saved and 4 delivered" in shown
    assert "Rejected 1: no way was found that has room and its contacts in the right order" in shown
    assert "depth of discharge 44.4% at most, on S0 equivalent full cycles 0.44" in shown  # 160 of 360 J


def test_the_summary_shows_names_as_text_and_claims_only_what_is_proven(capsys):
    result = relay_result(("[red]:moon:", "a\x1b[2J", "c"))
    print_summary(replace(result, plan=replace(result.plan, saving_bound_pct=70.001)), {})
    out = capsys.readouterr().out
    assert "[red]:moon: (2), a\\x1b[2J (2)" in out
    assert "upper bound: 70.01%" in out
    assert "optimal" not in out
    assert printable("é\n\r\x9b\u202e\udcff") == "é\n\\r\\x9b\\u202e\\udcff"
