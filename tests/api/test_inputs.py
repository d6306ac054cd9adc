"""DataFrames on their way to the reader of tables."""

from pathlib import Path

import pandas as pd
import pytest

from oecplan.api.calls import calling
from oecplan.core.errors import InputError
from oecplan.core.progress import HeldWarnings
from oecplan.scenario.places.stations import read_stations


def stations(**columns):
    frame = pd.DataFrame({"name": ["A", "B"], "lat": [1, 2], "lon": [3, 4]} | columns, index=["x", "y"])
    with calling() as call:
        return read_stations(Path(call.inputs.table(frame, "ground.stations")), HeldWarnings())


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"note": ["two\nlines", ""], "lat": [1, "line 2"]}, "row 'y': lat_deg is 'line 2'"),
        ({"name": ["A", "A"]}, "row 'y': 'A' also names the station of row 'x'"),
        ({"alt_yd": [1, 2]}, "its header: column 4, 'alt_yd', has the unit"),
        ({"horizon_mask": [None, [[0, 4], [90, 99]]]}, "row 'y', horizon_mask, row 1: elevation_deg is 99"),
        ({"horizon_mask": [[1, 2], None]}, "row 'x', horizon_mask: write a file's name, or pairs"),
    ],
)
def test_an_error_names_the_row(columns, message):
    with pytest.raises(InputError, match=f"^ground.stations, {message}"):
        stations(**columns)


def test_values_keep_their_meaning(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("hills.csv").write_text("az,el\n0,4\n120,9\n")
    first, second = stations(
        lat=["1,5", 2],
        alt=[1.234, 0],
        setup=pd.to_timedelta(["2min", "1s"]),
        horizon_mask=["hills.csv", [(0, 4), (120, 9)]],
    )
    assert (first["lat_deg"], first["alt_m"], first["setup_s"]) == (1.5, 1.234, 120)
    assert list(map(tuple, first["horizon_mask"])) == list(map(tuple, second["horizon_mask"])) == [(0, 4), (120, 9)]
