"""Writes a choice: the folder of its plan, with a table and a plot of what each candidate adds."""

import json
import os
from pathlib import Path

from ..core.errors import InputError
from ..planner.choose.result import Choice
from .figures.charts import save_chart
from .figures.choice_chart import choice_chart
from .folder.replacing import CHOICE_NAMES, SUMMARY, add_files, check_writable, holds_choice
from .folder.write import FORMAT, write_folder
from .sweep_files import save_rows

TABLE, PLOT = CHOICE_NAMES


def check_choice_writable(folder: Path, source: str | Path | None = None) -> None:
    """Raises InputError unless a choice may be written there. `source` is the scenario that it is made from."""
    check_writable(folder)
    present = [name for name in CHOICE_NAMES if os.path.lexists(folder / name)]
    if present and not holds_choice(folder):
        raise InputError(f"{folder} holds no earlier choice, and its {present[0]} would be lost. Choose another --out.")
    if source is not None and os.path.realpath(source) == os.path.realpath(folder / "scenario.toml"):
        raise InputError(
            f"Writing to {folder} would replace {source} by a scenario that has only the chosen. Choose another --out."
        )


def write_choice(choice: Choice, folder: Path | str) -> None:
    """Writes the chosen plan's files, `choice.csv` and `choice.png`. They replace only those of an earlier plan.

    Args:
        choice: What `choose` returned.
        folder: Made if need be.
    """
    folder = Path(folder)
    check_choice_writable(folder)
    write_folder(choice.result, folder)
    add_choice(choice, folder)


def add_choice(choice: Choice, folder: Path) -> None:
    """To the folder that has its plan. The summary comes first, since it marks the other two as ours."""
    add_files(folder, {SUMMARY: choice_text(choice).encode()})
    save_rows(folder / TABLE, choice.rows())
    save_chart(choice_chart(choice), folder / PLOT)


def choice_text(choice: Choice) -> str:
    return json.dumps({"format": FORMAT, **choice.summary()}, indent=2, allow_nan=False) + "\n"
