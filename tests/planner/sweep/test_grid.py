import random

import pytest

from oecplan.planner.sweep.grid import parse_axis, parse_grid
from oecplan.scenario.errors import InputError


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0..3", [0, 1, 2, 3]),
        ("0..1:0.25", [0, 0.25, 0.5, 0.75, 1]),
        ("0..0.35:.1", [0, 0.1, 0.2, 0.3]),
        (" -1 .. 1, 10..30:10, 1.0", [-1, 0, 1, 10, 20, 30]),
        ("1e-27..3e-27:1e-27", [1e-27, 2e-27, 3e-27]),
        ("true,false", [True, False]),
        ("delta, star", ["delta", "star"]),
        (r""""a,\"b", '1..2',o'clock.csv,../it's.csv""", ['a,"b', "1..2", "o'clock.csv", "../it's.csv"]),
        ('[{ name = "]," }, {}],[]', ['[{ name = "]," }, {}]', "[]"]),
    ],
)
def test_values(text, values):
    assert list(parse_axis(f"key={text}").choices) == values


def test_decimal_ranges_end_on_their_last_value():
    draw = random.Random(3)
    for _ in range(100):
        first, step, count = draw.randint(-500, 500), draw.randint(1, 99), draw.randint(1, 30)
        values = [(first + step * at) / 100 for at in range(count)]
        assert list(parse_axis(f"key={values[0]}..{values[-1]}:{step / 100}").choices) == values


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ([], "nothing to vary"),
        (["a"], "write key=values"),
        (["a=1,,2"], "empty"),
        (["a=5..1"], "upwards"),
        (["a=1..5:0"], "above 0"),
        (["a=1..."], "first..last"),
        (["a=1...5"], "first..last"),
        (["a=1-5"], "first..last"),
        (["a=[1,2"], "brackets"),
        (["a=0..1e99"], "larger steps"),
        (["a=1..1000", "b=1..1000"], "1,000,000 points"),
        (["a=1", "a=2"], "twice"),
        (["a.b=1", "a={}"], "twice"),
        (["fixed=1,2"], "both --set and --vary"),
        (["planner=fog,ag"], "repeat --planner"),
    ],
)
def test_bad_grids(vary, message):
    with pytest.raises(InputError, match=message):
        parse_grid(vary, ["fixed = 3"])
