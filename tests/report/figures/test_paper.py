import pytest

from tests.support.commands import invoke
from tests.support.folders import read_rows


@pytest.mark.slow
def test_the_small_case_follows_the_energy_budget(capsys, tmp_path):
    assert invoke(capsys, "reproduce", "--figure", 5, "--out", tmp_path)[0] == 0
    assert {path.name for path in tmp_path.glob("[!.]*")} == {f"figure-05.{kind}" for kind in ("csv", "png", "svg")}
    rows = read_rows(tmp_path / "figure-05.csv")
    exact, greedy = ([float(row["saving_pct"]) for row in rows if row["planner"] == name] for name in ("ilp", "gsesh"))
    assert exact.index(max(exact)) == 6  # 1,020 J pay for six images at α = 6, and for four at α = 7
    assert exact[15:] == [0, 0]  # 4.564 J × 15² is over 1,020 J
    assert all(one >= other for one, other in zip(exact, greedy, strict=True))
    assert "Already done: 34 of 34" in invoke(capsys, "reproduce", "--figure", 5, "--out", tmp_path)[2]


@pytest.mark.slow
def test_the_energy_figures_add_up(capsys, tmp_path):
    assert invoke(capsys, "reproduce", *(f"--figure={number}" for number in (9, 10, 11, 12)), "--out", tmp_path)[0] == 0
    one, total, processing, sending = (
        [float(row["energy_j"]) for row in read_rows(tmp_path / f"figure-{number:02}.csv")]
        for number in (9, 10, 11, 12)
    )
    assert len(total) == 3 * 287
    assert total == pytest.approx([a + b for a, b in zip(processing, sending, strict=True)])
    assert 0 < max(one) <= 17 * 600
    assert max(processing[:287]) == pytest.approx(24 * 5 * 4.564 * 5**2, rel=1e-3)  # every processor full at α = 5


def test_an_unknown_figure_is_refused(capsys, tmp_path):
    status, _, err = invoke(capsys, "reproduce", "--figure", 4, "--out", tmp_path / "out")
    assert (status, "from 5 to 14" in err, (tmp_path / "out").exists()) == (2, True, False)
