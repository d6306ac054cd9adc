"""A choice in words and figures, for the terminal and the plot alike."""

from collections.abc import Sequence
from typing import NamedTuple

from ..core.wording import figure_text
from ..planner.choose.result import Choice
from .columns import MISSING, figure_column


class Column(NamedTuple):
    """One figure at every step."""

    heading: str
    figures: list[float | None]
    cells: list[str]
    changes: list[str]  # from the step before; empty where there is none
    bound: float
    bound_text: str


def method_text(choice: Choice) -> str:
    if choice.subsets == 1:
        return "there was only one subset"
    if choice.method == "exhaustive":
        return f"{'trying all' if choice.stopped else 'tried all'} {choice.subsets:,} subsets"
    return f"{'adding' if choice.stopped else 'added'} greedily, then {'swapping' if choice.stopped else 'swapped'}"


def verdict_text(choice: Choice) -> str:
    if choice.proven_best:
        return "proven to be the best choice"
    if choice.stopped:
        return f"the best choice found before {'Ctrl-C' if choice.stopped == 'interrupted' else 'the time limit'}"
    return "the best choice found, without a proof"


def step_columns(choice: Choice) -> tuple[Column, Column]:
    """The value delivered, and the figure of the objective."""
    rows, mission = choice.rows(), choice.result.mission
    values, figures = ([row[key] for row in rows] for key in ("delivered_value", "objective_value"))
    value = Column(
        "delivered" if (mission.groups.priority == 1).all() else "value",
        values,
        [MISSING if each is None else f"{each:,}" for each in values],
        ["" if row["added_value"] is None else f"{row['added_value']:+,}" for row in rows],
        choice.value_bound,
        f"at most {choice.value_bound:,}",
    )
    objective = mission.objective
    cells = figure_column(objective, figures)
    changes = _changes([row["objective_change"] for row in rows], cells)
    bound = figure_text(objective, choice.objective_bound, bound=True)
    side = "at most" if objective == "saving" else "at least"
    return value, Column(objective, figures, cells, changes, choice.objective_bound, f"{side} {bound}")


def _changes(changes: Sequence[float | None], cells: Sequence[str]) -> list[str]:
    """In the unit of the cells, and with their decimals."""
    number, _, unit = max(cells, key=len).removesuffix("%").partition(" ")
    decimals = len(number.partition(".")[2])
    scale = 60 if unit == "min" else 1
    return ["" if change is None else f"{change / scale:+z,.{decimals}f}" for change in changes]
