import pytest

from oecplan.graph.store.captions import caption


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("S13", "S13"),
        ("SKYSAT-C2", "SKYSAT-C2"),
        ("FLOCK 4BE-13", "FLOCK 4BE-13"),
        ("STARLINK-30123", "STARLINK- 30123"),
        ("高分一号高分一号高分", "高分一号高分一 号高分"),
        ("A very long name of a satellite, number 12", "A very long name of a …number 12"),
    ],
)
def test_a_word_is_broken_only_if_it_is_too_wide(name, shown):
    assert caption(name, 3) == f"{shown} · cycle 3"
