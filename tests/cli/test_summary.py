"""The summary that `plan` prints."""

from dataclasses import replace

import pytest

from oecplan.cli.messages import printable
from oecplan.cli.summary import print_summary
from tests.support.commands import words
from tests.support.results import relay_result
from tests.support.staged import SCENARIO, solved, staged_result, write_staged
from tests.support.timelines import booked_result, bounded_result, drained, flown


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


def shown(capsys, result):
    print_summary(result, {})
    out = capsys.readouterr().out
    assert max(map(len, out.splitlines())) <= 80
    return words(out)


def test_a_mission_is_summed_up_by_product_station_and_stage(capsys, tmp_path):
    out = shown(capsys, staged_result(tmp_path, "objective=cost", objective_bound=20.009, value_bound=22.0))
    assert "Cost 25.05 for the time at stations proven lower bound: 20.00 Value 22 of 23 delivered" in out
    assert "proven: no plan delivers more Delivered 6 of 7" in out
    assert "Saving 40.91% of all processing is done in orbit" in out  # an effort of 4.5 out of 11
    assert "Latency 2.273 min" in out  # 5 of the value of 22 waits 10 minutes
    assert "Carbon 0.0005500 kg" in out  # 5.5 Wh at 100 g/kWh
    assert "fire 4 0 31.25% 2.500 min 20.05 0.0005500 kg map 2 1 66.67% 0.000 min 5.00 0.0000000 kg" in out
    assert "West 5 400.00 Mb 50.00 s 25.00 0.0005500 kg East 1 4.00 Mb 0.50 s 0.05 0.0000000 kg" in out
    assert "wholly in orbit 3 50.0% partly in orbit 2 33.3% on the ground 1 16.7%" in out
    assert "fire: screen 3 of 4 in orbit fire: detect 1 of 4 in orbit Busiest S0 (5), S1 (1)" in out
    assert "on the ground 5.500 Wh processing in orbit 0.062 Wh idle processors 1.000 Wh transmitting 0.168 Wh" in out
    assert "total 6.731 Wh if all ran on the ground 11.389 Wh" in out  # efforts of 4 × 2 + 2, idling, 7 × 200 J
    assert "in orbit change in total energy, satellites included: -40.90% Latency" in out


def test_a_small_energy_has_the_same_unit_and_an_unmet_bound_on_value_is_given(capsys, tmp_path):
    out = shown(capsys, staged_result(tmp_path, "ground.j_per_image=2", "satellite.idle_w=0", value_bound=23.0))
    # 11, 270 and 605 J.
    assert "processing on the ground 0.0031 Wh processing in orbit 0.0750 Wh transmitting 0.1681 Wh" in out
    assert "no plan delivers more than 23" in out


@pytest.mark.filterwarnings("ignore:.*no image of the product")
def test_a_plan_that_delivers_nothing_has_no_latency(capsys, tmp_path):
    out = shown(capsys, solved(write_staged(tmp_path, services="S1,2,1,map,\n"), "objective=latency"))
    assert "Latency none, as nothing is delivered" in out and "Station" not in out


def test_long_lists_are_cut_and_names_stay_text(capsys, tmp_path):
    names = [f"[b]{'long ' * 6}{number:02}" for number in range(16)]
    contacts = "".join(f"S0,{name},{600 * n},{600 * n + 50},downlink\n" for n, name in enumerate(names))
    services = "".join(f"S0,{n},1,{name},\n" for n, name in enumerate(names[:12]))
    scenario = write_staged(tmp_path, contacts, services, SCENARIO[: SCENARIO.index("stations = [")])
    out = shown(capsys, solved(scenario, "time.cycles=16", "ground.price_per_min=3", planner="ag"))
    assert out.count("[b]long") == 16
    assert out.count("and 4 more, which --json lists.") == 2 and "4 other stations received nothing." in out


def test_a_plain_scenario_has_no_figures_of_a_mission(capsys):
    out = shown(capsys, flown())
    assert not any(word in out for word in ("Latency", "Value", "Product", "Station", "idle"))


def test_the_time_line_breaks_between_stages(capsys):
    seconds = dict.fromkeys(("scenario", "graph", "load", "windows", "compile", "solve", "store"), 11.0)
    print_summary(relay_result(seconds=seconds), {})
    assert capsys.readouterr().out.splitlines()[-2:] == [
        "Time       77.0 s (scenario 11.0, graph 11.0, load 11.0, windows 11.0,",
        "           compile 11.0, solve 11.0, store 11.0)",
    ]


def test_a_timeline_gives_its_passes_and_a_plan_by_cycles_its_limit(capsys):
    out = shown(capsys, booked_result())
    assert "Passes 3, booked for 4.000 min, at a cost of 24.00" in out and "north 4 3 4.000 min 32.00 s 24.00" in out
    assert "--timeline" not in out
    print_summary(drained(), {})
    (line,) = (line for line in capsys.readouterr().out.splitlines() if "--timeline" in line)
    assert "ignores order within a cycle" in line


def test_the_bounds_of_a_timeline_are_for_timelines(capsys):
    out = shown(capsys, bounded_result())
    assert "proven upper bound for timelines: 30.01%" in out and "proven: no timeline rejects fewer than 1" in out
    assert "Stopped because the plan is within the gap" in out
