"""Energy as people read it."""

import pytest

from oecplan.core.wording import change_percent, energy_column, energy_text


@pytest.mark.parametrize(
    ("energy_j", "text"),
    [
        (0, "0 Wh"),
        (9, "0.002500 Wh"),
        (2389.5, "0.6637 Wh"),
        (1_800_000, "500.0 Wh"),
        (1_200_000 * 2389.5, "796,500 Wh"),
        (-7200, "-2.000 Wh"),
        (-1e-9, "0.000000 Wh"),
    ],
)
def test_energy_has_one_unit_at_every_size(energy_j, text):
    assert energy_text(energy_j) == text


def test_a_column_shares_its_decimals_and_keeps_two_digits_of_the_smallest():
    assert energy_column([36_000_000, 1800, 0]) == ["10,000.00 Wh", "0.50 Wh", "0.00 Wh"]


def test_a_change_has_its_sign_and_is_zero_only_if_it_is():
    changes = [change_percent(each) for each in (-12.5, 250, 0.0001, -1e-12, -99.999)]
    assert changes == ["-12.50%", "+250.00%", "+0.01%", "0.00%", "-99.99%"]
