"""`oecplan score`: its verdict, its yardsticks and their bounds."""

import json
import re
import signal

import pytest

from oecplan.core.progress import HeldWarnings
from oecplan.report.files import write_folder
from oecplan.report.score import score_routes
from tests.support.commands import invoke, words
from tests.support.folders import write_scenario
from tests.support.missions import make_mission
from tests.support.paths import case_file, read_manual
from tests.support.results import HOSTILE
from tests.support.scoring import BY_CYCLES, IN_SECONDS
from tests.support.staged import solved
from tests.support.timelines import flown


def score(capsys, tmp_path, mission, *rows, options=()):
    (tmp_path / "mine.csv").write_text("\n".join([BY_CYCLES, *rows]))
    scenario = tmp_path / "in" if (tmp_path / "in").exists() else write_scenario(mission, tmp_path / "in")
    return invoke(capsys, "score", scenario, tmp_path / "mine.csv", *options)


@pytest.mark.parametrize(
    ("case", "objective", "value", "figure"),  # proven optima, from separate implementations
    [("small-1", "saving", 13, 71.429), ("mission-1", "cost", 31, 113.333), ("mission-2", "latency", 31, 251.613)],
)
def test_an_optimal_plan_meets_the_bounds(capsys, tmp_path, case, objective, value, figure):
    write_folder(planned := solved(case_file(case), f"objective={objective}", progress=HeldWarnings()), tmp_path)
    arguments = "score", case_file(case), tmp_path / "routes.csv", "--set", f"objective={objective}"
    status, out, _ = invoke(capsys, *arguments, "--json")
    summary = json.loads(out)
    assert (status, summary["valid"], summary["breaches"], summary["status"]) == (0, True, [], "optimal")
    assert summary["delivered_value"] == summary["delivered_value_bound"] == value
    assert [summary["objective_value"], summary["objective_bound"]] == pytest.approx([figure] * 2, abs=1e-3)
    assert list(summary["yardsticks"]) == ["gsesh", "optimal"] and summary.keys() >= planned.summary().keys()
    assert "Your routes are proven optimal" in invoke(capsys, *arguments)[1]


# 162 J send both images raw. Processing one takes 114.1 J and sending its result 8 J, which leaves too little.
EITHER = make_mission([(0, "north", 0, 100)], [(0, 0, 2, 0)], cycles=1, alpha=5.0, power_w=0.27)
PROCESSED = "0,0,1,0,process,S0,", "0,0,1,0,downlink,S0,ground"


def test_routes_that_deliver_less_may_pass_the_bound_and_are_told_why(capsys, tmp_path):
    status, out, _ = score(capsys, tmp_path, EITHER, *PROCESSED, options=["--json"])
    summary = json.loads(out)
    assert (status, summary["saving_pct"], summary["saving_bound_pct"], summary["delivered_bound"]) == (0, 50, 0, 2)
    assert (summary["status"], summary["objective_bound_applies"]) == ("feasible", False)
    text = words(score(capsys, tmp_path, EITHER, *PROCESSED)[1])
    assert re.search(r"yours gsesh optimal bound Delivered, of 2 1 \d 2 2 Saving .* 50.00% \S+ 0.00% \(0.00%\)", text)
    assert "deliver 1 service fewer than optimal's" in text and "does not apply to yours" in text


def test_routes_that_deliver_as_much_are_told_the_most_that_is_left_to_gain(capsys, tmp_path):
    mission = make_mission([(0, "north", 0, 100)], [(0, 0, 4, 0)], cycles=1)  # two of the four can be processed
    assert "saves over 50.00 points more" in score(capsys, tmp_path, mission, "0,0,4,0,downlink,S0,ground")[1]


def test_breaches_exit_with_1_and_nothing_is_planned(capsys, tmp_path):
    rows = "4,0,1,0,process,S0,", "9,0,2,0,downlink,S0,ground", "4,0,1,0,process,S0,"
    status, out, err = score(capsys, tmp_path, EITHER, *rows, options=["--json"])
    summary = json.loads(out)
    assert (status, summary["valid"], summary["services"], summary["saving_pct"]) == (1, False, 2, None)
    assert summary["breaches"][1] | {"message": ""} == {"kind": "path", "message": "", "route": 4, "lines": [2, 4]}
    assert "optimal" not in err
    assert summary.keys() == json.loads(score(capsys, tmp_path, EITHER, options=["--json"])[1]).keys()
    status, out, _ = score(capsys, tmp_path, EITHER, *rows)
    assert status == 1 and "count lines 2-3: group 0 has 2 services" in words(out)
    assert "path lines 2, 4: route 4 is processed more often" in words(out)
    assert "3 breaches: 1 count, 1 path, 1 energy" in out


def test_bad_input_exits_with_2_and_prints_no_json(capsys, tmp_path):
    for rows, options in (["0,0,1,0,fly,S0,"], []), ([], ["--time-limit", "0"]), ([], ["--gap", "-1"]):
        assert score(capsys, tmp_path, EITHER, *rows, options=["--json", *options])[:2] == (2, "")


def test_users_text_stays_text(capsys, tmp_path):
    mission = make_mission([(0, "north", 0, 100)], [(0, 0, 1)], name=HOSTILE)
    out = score(capsys, tmp_path, mission, "[b]\u202e,0,1,0,process,S0,")[1]
    assert HOSTILE in out and r"route '[b]\u202e' never lands" in out


def test_the_planners_can_be_left_out_or_cut_short(capsys, tmp_path):
    summary = json.loads(score(capsys, tmp_path, EITHER, *PROCESSED, options=["--json", "--no-compare"])[1])
    assert (summary["saving_pct"], summary["delivered_bound"], summary["yardsticks"]) == (50, None, {})
    (tmp_path / "none.csv").write_text(BY_CYCLES)
    _, out, _ = invoke(capsys, "score", case_file("small-1"), tmp_path / "none.csv", "--time-limit", "1e-9", "--json")
    summary = json.loads(out)
    assert summary["yardsticks"]["optimal"]["stopped"] == "time_limit" and summary["delivered_bound"] >= 13


class CtrlC(HeldWarnings):
    """Presses it as a planner begins."""

    def __init__(self, planner):
        super().__init__()
        self.planner = planner

    def stage(self, title, total=None):
        if title.startswith(f"{self.planner}:"):
            self.planner = None
            signal.raise_signal(signal.SIGINT)


@pytest.mark.parametrize(
    ("header", "during", "kept"),
    [(BY_CYCLES, "gsesh", []), (IN_SECONDS, "gsesh", ["gsesh"]), (BY_CYCLES, "optimal", ["gsesh", "optimal"])],
)
def test_ctrl_c_keeps_the_verdict_and_starts_no_other_planner(tmp_path, header, during, kept):
    (tmp_path / "none.csv").write_text(header)
    card = score_routes(flown().mission, tmp_path / "none.csv", progress=(progress := CtrlC(during)))
    assert card.valid and list(card.yardsticks) == kept and "Interrupted" in progress.warnings[-1]


def test_the_manual_shows_what_is_printed(capsys, tmp_path, monkeypatch):
    manual = read_manual("score.md")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.csv").write_text(re.search(r"```csv\n(.*?)```", manual, re.DOTALL)[1])
    status, out, _ = invoke(capsys, "score", "paper-small", "mine.csv")
    assert status == 1 and f"```text\n{out}```" in manual
    exec(re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1], {})
    assert "contact (5, 6) route 30 leaves S17" in capsys.readouterr().out
