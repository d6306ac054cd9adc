"""Percentages, counts, energy and the objectives' figures as people read them.

Each quantity of energy has one unit, however large it is. What a plan spends and what a battery holds are in Wh. What
one image takes, and the budget of one satellite in one cycle, are in joules, as in the graph where users edit them.
"""

import math
from collections.abc import Sequence

ENERGY_UNIT = "Wh"
J_PER_WH = 3600.0
_MOST_ENERGY_DECIMALS = 6


def percent(value: float, decimals: int = 1) -> str:
    """Never rounds to 0% or 100% what is not."""
    least = 10.0**-decimals
    if 1e-9 < value < 100 - 1e-9:
        value = min(max(value, least), 100 - least)
    return f"{value:.{decimals}f}%"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def bound_percent(value: float) -> str:
    """Rounded up, so that it stays a bound."""
    return f"{math.ceil(value * 100 - 1e-6) / 100:.2f}%"


def amount(value: float, *, down: bool = False) -> str:
    """With at least four digits that count, and at most two decimals from 10 up. `down` keeps a lower bound one."""
    decimals = 2 if value == 0 else min(max(3 - math.floor(math.log10(abs(value))), 2), 12)
    if down:
        value = math.floor(value * 10**decimals + 1e-6) / 10**decimals
    return f"{value:,.{decimals}f}"


def figure_text(objective: str, value: float, *, bound: bool = False) -> str:
    """An objective's figure with its unit. A `bound` is rounded so that it stays one."""
    if objective == "saving":
        return bound_percent(value) if bound else percent(value, 2)
    if objective == "latency" and value >= 120:
        return f"{amount(value / 60, down=bound)} min"
    return amount(value, down=bound) + {"latency": " s", "cost": "", "carbon": " kg"}[objective]


def energy_text(energy_j: float) -> str:
    """Such as "72,903 Wh" or "0.6638 Wh"."""
    return energy_column([energy_j])[0]


def energy_column(energies_j: Sequence[float]) -> list[str]:
    """Figures that are read together, with their unit and the same decimals."""
    decimals = energy_decimals(energies_j)
    return [f"{energy_j / J_PER_WH:z,.{decimals}f} {ENERGY_UNIT}" for energy_j in energies_j]


def energy_decimals(energies_j: Sequence[float]) -> int:
    """As many as leave the largest four digits that count, and the smallest two."""
    powers = [math.floor(math.log10(abs(each) / J_PER_WH)) for each in energies_j if 0 < abs(each) < math.inf]
    if not powers:
        return 0
    return min(max(3 - max(powers), 1 - min(powers), 0), _MOST_ENERGY_DECIMALS)


def change_percent(value: float) -> str:
    """With its sign, such as "-12.50%". No change has none."""
    if abs(value) <= 1e-9:
        return percent(0, 2)
    return f"{'+' if value > 0 else '-'}{percent(abs(value), 2)}"
