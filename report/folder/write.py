"""Writes a plan as a folder of files."""

import itertools
import json
import re
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from ...core.errors import OecplanError
from ...graph.past import changes_text
from ...graph.result import Result
from ...scenario.replay import mission_tables, scenario_text
from .energy_table import energy_text
from .passes_table import passes_text
from .replacing import SUMMARY, replace_files
from .resource_tables import edits_text, prices_text
from .route_tables import rejected_text, routes_text
from .timeline_table import timeline_text

FORMAT = 1  # rises only when an older reader would misread a folder; new columns and keys leave it alone


def write_folder(result: Result, folder: Path | str) -> None:
    """Writes a plan's files. They replace those of an earlier plan, and never anything else.

    Args:
        result: The plan.
        folder: Made if need be.
    """
    texts = {name: write() for name, write in table_writers(result).items()}
    texts |= {"scenario.toml": scenario_text(result.mission), SUMMARY: summary_text(result)}
    if result.mission.geography:
        texts["geography.json"] = result.mission.geography.to_json()
    if changes := changes_text(result.plan.past):
        texts["past.json"] = changes
    replace_files(Path(folder), texts)


def table_writers(result: Result) -> dict[str, Callable[[], str]]:
    """What writes each table that the plan has, by file name."""
    writers = {"routes.csv": routes_text, "rejected.csv": rejected_text, "energy.csv": energy_text}
    if result.plan.prices:
        writers["prices.csv"] = prices_text
    if result.plan.is_timeline:
        writers["timeline.csv"] = timeline_text
    if result.passes is not None:
        writers["passes.csv"] = passes_text
    if result.edits:
        writers["edits.csv"] = edits_text
    return {name: partial(write, result) for name, write in writers.items()} | mission_tables(result.mission)


def write_new_folder(result: Result) -> Path:
    """Write the files to a new folder named after the plan: in the working folder, or else the temporary one."""
    words = re.findall(r"[A-Za-z0-9]+", f"plan {result.mission.name[:40]} {result.plan.planner}")
    try:
        return _write_unused(result, Path("-".join(words)))
    except OecplanError:
        return _write_unused(result, Path(tempfile.gettempdir(), "-".join(words)))


def _write_unused(result: Result, stem: Path) -> Path:
    for number in itertools.count(1):
        folder = stem.with_name(f"{stem.name}-{number}")
        try:
            folder.mkdir()
            break
        except FileExistsError:
            continue
        except OSError as error:
            raise OecplanError(f"Cannot create {folder}: {error.strerror}. Name a folder with --out.") from error
    try:
        write_folder(result, folder)
    except OecplanError:
        with suppress(OSError):
            folder.rmdir()
        raise
    return folder


def summary_text(result: Result) -> str:
    return json.dumps({"format": FORMAT, **result.summary()}, indent=2, allow_nan=False) + "\n"
