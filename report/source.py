"""Finds a plan wherever it is: in a folder, or in Neo4j."""

import os
from pathlib import Path

from ..core.errors import InputError
from ..core.progress import QUIET, Progress
from ..graph.result import Result
from ..planner.verify import verify
from ..scenario.paths import with_home
from .folder.read import read_folder
from .folder.replacing import holds_plan


def open_result(plan_or_folder: str | Path, progress: Progress = QUIET) -> Result:
    """A plan from a folder or from Neo4j, once the verifier has passed it.

    Args:
        plan_or_folder: A plan folder, the id of a stored plan, the start of one, or "latest". A `Path`, and a
            text that is written like one, is always a folder, so a mistyped one starts no server.
        progress: Told of each stage, and given the warnings.
    """
    text = str(plan_or_folder)
    folder = Path(with_home(text))
    if text.lower().endswith(".toml") and os.path.isfile(folder):  # noqa: PTH113  (Path.is_file raises for a long name)
        raise InputError(f"{text} is a scenario, not a plan. Plan it first, then name the plan or its folder.")
    like_path = isinstance(plan_or_folder, Path) or "/" in text or os.sep in text or text.startswith((".", "~"))
    if like_path or (text and holds_plan(folder)):
        progress.stage("Reading the plan's files")
        return read_folder(folder)

    from ..graph.connection import find_server
    from ..graph.store import Store

    with Store(find_server(progress)) as store:
        progress.stage("Reading the plan")
        result = store.load_result(text)
    # Cypher may have changed it since.
    verify(result.graph, result.plan, result.mission, booked=result.booked)
    return result
