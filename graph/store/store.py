"""The store's public face."""

import time
from collections.abc import Mapping
from typing import Any, Self

from ...core.errors import InputError
from ...core.progress import QUIET, Progress
from ...scenario.mission import Mission
from ..build import build_unchecked_graph
from ..connection import Server, database_errors, open_driver
from ..edits import apply_edits
from ..result import Result
from ..timegraph import TimeGraph
from . import inventory, plans, scenarios, upgrade
from .adhoc import Rows, run_query
from .database import Database
from .labels import write_regions
from .lock import exclusive
from .schema import prepare
from .windows import read_graph


class Store:
    """Scenarios and plans on one Neo4j server. Use it in a `with` block, or call `close`."""

    def __init__(self, server: Server) -> None:
        self.server = server
        with database_errors(server):
            self._database = Database(open_driver(server), server.database)
            try:
                prepare(self._database)
            except BaseException:
                self.close()
                raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._database.driver.close()

    def save_scenario(
        self, mission: Mission, graph: TimeGraph, *, reload: bool = False, progress: Progress = QUIET
    ) -> str:
        """Stores the mission and its graph unless they are there, and returns the scenario's id.

        `reload` writes them even so, which undoes every edit and keeps the scenario's plans.
        """
        id = scenarios.scenario_id(mission)
        with database_errors(self.server), exclusive(self._database, progress):
            if reload or not scenarios.is_stored(self._database, id):
                edits = () if reload else upgrade.find_earlier_edits(self._database, mission, graph, progress)
                scenarios.write_scenario(self._database, id, mission, apply_edits(graph, edits), progress)
            write_regions(self._database, id, mission.groups)
            scenarios.write_geography(self._database, id, mission)
        return id

    def has_scenario(self, mission: Mission) -> bool:
        with database_errors(self.server):
            return scenarios.is_stored(self._database, scenarios.scenario_id(mission))

    def has_plan(self, result: Result) -> bool:
        """Whether a plan of its scenario is stored under its id."""
        own = result.plan_id, scenarios.scenario_id(result.mission)
        return any((row["plan"], row["scenario_id"]) == own for row in self.list_plans())

    def fetch_graph(self, scenario_id: str, progress: Progress = QUIET) -> TimeGraph:
        """The stored graph, edits included, in the cycles of some service's window; with batteries, in all."""
        # Locked, since a read during a reload could find an edge missing and take it for closed.
        with database_errors(self.server), exclusive(self._database, progress):
            return read_graph(self._database, scenarios.find_scenario(self._database, scenario_id), progress)

    def save_plan(self, result: Result, progress: Progress = QUIET) -> Result:
        """Stores a plan of a stored scenario. Returns it with its `plan_id` and `seconds["store"]`."""
        started = time.perf_counter()
        with database_errors(self.server), exclusive(self._database, progress):
            return plans.write_plan(self._database, result, started, progress)

    def resolve_plan(self, plan: str) -> str:
        """The id of the plan named by its id, by a unique prefix of it, or as "latest"."""
        with database_errors(self.server):
            return plans.resolve_plan(self._database, plan)

    def load_result(self, plan: str) -> Result:
        """A stored plan, with its mission.

        Args:
            plan: The id of a stored plan, the start of one, or "latest".
        """
        with database_errors(self.server):
            return plans.read_result(self._database, self.resolve_plan(plan))

    def load_mission(self, id_or_name: str) -> Mission:
        """The mission of the scenario with this id, or else of the newest with this name."""
        with database_errors(self.server):
            return scenarios.read_mission(self._database, scenarios.find_scenario(self._database, id_or_name))

    def import_plan(self, result: Result, progress: Progress = QUIET) -> tuple[Result, bool]:
        """Stores a verified plan, and its scenario if need be.

        The plan keeps its edits. The scenario's stored graph does not take them.

        Args:
            result: The plan, as from `plan_scenario` or `read_folder`.
            progress: Told of each stage, and given the warnings.

        Returns:
            The stored plan with its `plan_id`, and whether it is new.
        """
        self.save_scenario(result.mission, build_unchecked_graph(result.mission), progress=progress)
        started = time.perf_counter()
        with database_errors(self.server), exclusive(self._database, progress):
            if twin := inventory.find_twin(self._database, result):
                return twin, False
            return plans.write_plan(self._database, result, started, progress), True

    def list_plans(self) -> list[dict[str, Any]]:
        """Each plan's figures, newest first."""
        with database_errors(self.server):
            return inventory.list_plans(self._database)

    def list_scenarios(self) -> list[dict[str, Any]]:
        """Each scenario's `scenario_id`, its name as `scenario`, and its number of `plans`, newest first."""
        with database_errors(self.server):
            return self._database.column("scenario_heads")

    def delete_plan(self, plan: str, progress: Progress = QUIET) -> None:
        """Removes a plan. Its scenario stays.

        Args:
            plan: The id of a stored plan, the start of one, or "latest".
            progress: Told of each stage, and given the warnings.
        """
        id = self.resolve_plan(plan)
        with database_errors(self.server), exclusive(self._database, progress):
            inventory.remove(self._database, "withdraw_plan", id, progress)

    def delete_scenario(self, scenario_id: str, progress: Progress = QUIET) -> None:
        """Removes a scenario that has no plans, with its graph and any edits to it.

        Args:
            scenario_id: As in `list_scenarios`.
            progress: Told of each stage, and given the warnings.
        """
        with database_errors(self.server), exclusive(self._database, progress):
            inventory.check_unused(self._database, scenario_id)
            inventory.remove(self._database, "withdraw_scenario", scenario_id, progress)

    def _route_steps(self, plan: str, route: int) -> list[list[Any]]:
        id = self.resolve_plan(plan)
        with database_errors(self.server):
            if steps := self._database.read("route_steps", id=id, route=route):
                return steps
        raise InputError(f"The plan {id} has no route {route}. Routes are numbered from 0, as in routes.csv.")

    def query(self, text: str, parameters: Mapping[str, Any] | None = None, *, write: bool = False) -> Rows:
        """Runs one Cypher statement.

        Args:
            text: The statement.
            parameters: The values of its `$names`.
            write: Whether it may change anything. If not, the server refuses every change.

        Returns:
            The names of the columns, and the rows.
        """
        with database_errors(self.server):
            return run_query(self._database, text, parameters or {}, write=write)
