"""Finds the mission that a user names: in a file, among the examples, or in Neo4j."""

from collections.abc import Sequence
from datetime import datetime

from ..core.errors import InputError
from ..core.progress import Progress
from ..scenario.build import build_mission
from ..scenario.load import Source, UnknownScenario, load_scenario
from ..scenario.mission import Mission
from ..scenario.schema import Scenario


def find_mission(
    source: Source | Mission,
    overrides: Sequence[str],
    use_db: bool,
    progress: Progress,
    start: datetime | None = None,
) -> tuple[Mission, Scenario | None]:
    """With its scenario, if it comes from a file.

    Elements start at their newest epoch unless the scenario says otherwise. With `start`, they start then instead.
    """
    if isinstance(source, Mission):
        mission = source
    else:
        try:
            scenario = load_scenario(source, overrides, progress)
        except UnknownScenario:
            if not use_db or (stored := _stored_mission(str(source), progress)) is None:
                raise
            mission = stored
        else:
            if start and scenario.constellation.elements and scenario.time.start is None:
                scenario = scenario.model_copy(update={"time": scenario.time.model_copy(update={"start": start})})
            if use_db:
                from ..graph.connection import begin_starting_server

                begin_starting_server(progress)
            return build_mission(scenario, progress), scenario
    if overrides:
        raise InputError(
            f"--set changes a scenario file, and {mission.name!r} is not one. "
            "Export one of its plans, and plan the scenario.toml in that folder."
        )
    return mission, None


def _stored_mission(name: str, progress: Progress) -> Mission | None:
    """A mistyped file name is far likelier than a stored scenario, so no server is installed to look for one."""
    from ..graph.connection import find_server, named_server
    from ..graph.server.local import LocalServer
    from ..graph.store import Store

    if name.endswith(".toml") or not (named_server() or LocalServer().status().password_file.exists()):
        return None
    with Store(find_server(progress)) as store:
        try:
            return store.load_mission(name)
        except InputError:
            return None
