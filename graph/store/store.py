"""The store's public face."""

import time
from collections.abc import Callable, Mapping
from typing import Any, Self, TypeVar

from ...core.errors import InputError
from ...core.progress import QUIET, Progress
from ...scenario.mission import Mission
from ..build import build_unchecked_graph
from ..connection import Server, database_errors, open_driver
from ..edits import apply_edits
from ..result import Result
from ..timegraph import TimeGraph
from . import inventory, plans, scenarios, upgrade
from .adhoc import Reply, Rows, run_statement
from .database import Database
from .labels import write_regions
from .lock import exclusively
from .schema import prepare
from .windows import read_graph
from .writer import check_lock

T = TypeVar("T")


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

        def save(database: Database) -> None:
            if reload or not scenarios.is_stored(database, id):
                edits = () if reload else upgrade.find_earlier_edits(database, mission, graph, progress)
                scenarios.write_scenario(database, id, mission, apply_edits(graph, edits), progress)
            write_regions(database, id, mission.groups)
            scenarios.write_geography(database, id, mission)

        self._locked(progress, save)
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

        def fetch(database: Database) -> TimeGraph:
            graph = read_graph(database, scenarios.find_scenario(database, scenario_id), progress)
            check_lock(database)  # a read during a reload could find an edge missing and take it for closed
            return graph

        return self._locked(progress, fetch)

    def save_plan(self, result: Result, progress: Progress = QUIET) -> Result:
        """Stores a plan of a stored scenario. Returns it with its `plan_id` and `seconds["store"]`."""
        started = time.perf_counter()
        return self._locked(progress, lambda database: plans.write_plan(database, result, started, progress))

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

        def save(database: Database) -> tuple[Result, bool]:
            if twin := inventory.find_twin(database, result):
                return twin, False
            return plans.write_plan(database, result, started, progress), True

        return self._locked(progress, save)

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
        self._locked(progress, lambda database: inventory.remove(database, "withdraw_plan", id, progress))

    def delete_scenario(self, scenario_id: str, progress: Progress = QUIET) -> None:
        """Removes a scenario that has no plans, with its graph and any edits to it.

        Args:
            scenario_id: As in `list_scenarios`.
            progress: Told of each stage, and given the warnings.
        """
        if all(row["scenario_id"] != scenario_id for row in self.list_scenarios()):
            raise InputError(
                f"No stored scenario has the id {scenario_id!r}. `oecplan plans` names those without plans."
            )

        def delete(database: Database) -> None:
            inventory.check_unused(database, scenario_id)
            inventory.remove(database, "withdraw_scenario", scenario_id, progress)

        self._locked(progress, delete)

    def _locked(self, progress: Progress, work: Callable[[Database], T]) -> T:
        with database_errors(self.server):
            return exclusively(self._database, progress, work)

    def _route_steps(self, plan: str, route: int) -> list[list[Any]]:
        id = self.resolve_plan(plan)
        with database_errors(self.server):
            if steps := self._database.read("route_steps", id=id, route=route):
                return steps
        raise InputError(f"The plan {id} has no route {route}. Routes are numbered from 0, as in routes.csv.")

    def query(self, text: str, parameters: Mapping[str, Any] | None = None, *, write: bool = False) -> Rows:
        """Runs one Cypher statement as it is. Unlike `oecplan.query`, it supplies no parameter and resolves no name.

        Args:
            text: The statement.
            parameters: The values of its `$names`. Give plans and scenarios by their whole ids.
            write: Whether it may change anything. If not, the server refuses every change.

        Returns:
            A named tuple of two lists: `columns`, the names, and `rows`, each a list with a value for each column.
            The values are the Neo4j driver's, such as `neo4j.graph.Node` and `neo4j.time.DateTime`. The tuple is not
            itself a table. For pandas, write `pd.DataFrame(answer.rows, columns=answer.columns)`.

        Raises:
            InputError: The statement is wrong, would write without `write`, or would end transactions or connections.
        """
        with database_errors(self.server):
            return run_statement(self._database, text, parameters or {}, write=write).table

    def run_statement(self, text: str, parameters: Mapping[str, Any], *, write: bool) -> Reply:
        """As `query`, with the counts of what changed and the server's warnings."""
        with database_errors(self.server):
            return run_statement(self._database, text, parameters, write=write, notices=True)
