"""`oecplan plans`, `compare`, `delete` and `import`"""

import json
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from ..core.errors import InputError, OecplanError
from .console import err, out, print_table
from .messages import printable, say
from .progress import show_progress

AsJson = Annotated[bool, typer.Option("--json", help="Print a JSON list, with an object for each plan.")]


def plans(as_json: AsJson = False) -> None:
    """List the stored plans, newest first."""
    from ..graph.connection import find_server
    from ..graph.store import Store
    from .plan_lists import plans_table

    with show_progress() as progress, Store(find_server(progress)) as store:
        rows, scenarios = store.list_plans(), store.list_scenarios()
    if as_json:
        print(json.dumps(rows, indent=2, default=lambda moment: moment.isoformat()))
    elif rows:
        print_table(plans_table(rows, out.width))
    else:
        say("No plan is stored. Make one with `oecplan plan SCENARIO`.")
    _name_unused(scenarios)


def compare(
    sources: Annotated[list[str], typer.Argument(metavar="PLAN_OR_DIR", help="Two or more plans or plan folders.")],
    as_json: AsJson = False,
) -> None:
    """Show plans side by side, with the settings that differ."""
    if len(sources) < 2:
        raise InputError("A comparison needs two or more plans. `oecplan plans` lists the stored ones.")

    from ..report.comparison import compare_results
    from ..report.source import open_result
    from ..report.traits import is_plain
    from .plan_lists import comparison_table

    with show_progress() as progress:
        results = [open_result(source, progress) for source in sources]
        rows = compare_results(results)
    if as_json:
        print(json.dumps(rows, indent=2))
        return
    print_table(comparison_table(sources, rows, plain=all(is_plain(result.mission) for result in results)))
    if not rows[0]["settings"]:
        out.print("\nThe settings are the same.")


def delete(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="PLAN", help="A plan's id, the start of one, or latest.")
    ] = None,
    scenario_ids: Annotated[
        list[str] | None,
        typer.Option("--scenario", metavar="ID", help="Delete a scenario that has no plans left. Repeatable."),
    ] = None,
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask first.")] = False,
) -> None:
    """Delete stored plans, or scenarios that have none."""
    if not names and not scenario_ids:
        raise InputError("Name a plan to delete, or a scenario with --scenario. `oecplan plans` lists them.")
    if not yes and not (sys.stdin and sys.stdin.isatty()):
        raise InputError("Deleting asks first, and there is no terminal to ask on. Add --yes to go ahead.")

    from ..graph.connection import find_server
    from ..graph.store import Store

    with show_progress() as progress:
        server = find_server(progress)
    with Store(server) as store:
        # Every name is checked before anything goes.
        ids = list(dict.fromkeys(store.resolve_plan(name) for name in names or ()))
        scenario_ids = list(dict.fromkeys(scenario_ids or ()))
        known = {row["scenario_id"] for row in store.list_scenarios()}
        staying = [row for row in store.list_plans() if row["plan"] not in ids]
        for id in scenario_ids:
            if id not in known:
                raise InputError(f"No stored scenario has the id {id!r}. `oecplan plans` names those without plans.")
            if left := [row["plan"] for row in staying if row["scenario_id"] == id]:
                raise InputError(f"The scenario {id} still has plans. Delete them too: {', '.join(left)}.")
        doomed = [*(f"plan {id}" for id in ids), *(f"scenario {id}" for id in scenario_ids)]
        if not yes:
            _confirm(doomed)
        with show_progress() as progress:
            for id in ids:
                store.delete_plan(id, progress)
            for id in scenario_ids:
                store.delete_scenario(id, progress)
        say(f"Deleted {', '.join(doomed)}")
        _name_unused(store.list_scenarios())


def import_plan(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that plan or export wrote.")],
) -> None:
    """Verify a plan folder, store it in Neo4j, and print its id."""
    from ..graph.connection import find_server
    from ..graph.store import Store
    from ..report.source import open_result

    with show_progress() as progress:
        result = open_result(folder, progress)
        with Store(find_server(progress)) as store:
            stored, new = store.import_plan(result, progress)
    say(f"Stored the plan in {folder}" if new else f"The plan in {folder} is already stored. Nothing was added.")
    print(printable(stored.plan_id or ""))


def _confirm(doomed: list[str]) -> None:
    say("\n  ".join(["This deletes, for good:", *doomed]))
    err.print("Go ahead? [y/N] ", end="")
    if sys.stdin.readline().strip().lower() not in ("y", "yes"):
        raise OecplanError("Nothing was deleted.")


def _name_unused(scenarios: list[dict[str, Any]]) -> None:
    for row in scenarios:
        if not row["plans"]:
            say(f"A scenario has no plans. To remove it: oecplan delete --scenario {row['scenario_id']}")
