import pytest

from oecplan.api.flags import without_flags


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ("Pass --reload, or pass --no-db.", "Pass reload=True, or pass db=False."),
        ("--at lies outside. Plan without --from.", "`at` lies outside. Plan without `from_plan`."),
        ("Use `--planner optimal`.", 'Use `planner="optimal"`.'),
        ("Give --stations K, such as --stations 3.", "Give stations=K, such as stations=3."),
        ("It needs --param service=VALUE.", "It needs service=VALUE."),
        ("Add --vary satellite.alpha=0..50.", 'Add vary="satellite.alpha=0..50".'),
        ("Choose another --out. Try --out a/plan.", "Choose another path. Try a/plan."),
        ("--vary 'planner=ag': repeat --planner.", "`vary` 'planner=ag': give `planner` a list."),
    ],
)
def test_a_flag_becomes_its_argument(message, expected):
    assert without_flags(message) == expected


@pytest.mark.parametrize(
    "message", ["The plan's name is 'a --set b'.", "a--set/--out.csv --settle", "Run `oecplan check S --out DIR`."]
)
def test_names_paths_and_whole_commands_stay(message):
    assert without_flags(message) == message
