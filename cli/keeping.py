"""How a command that has made a plan ends: it keeps the plan somewhere, and says where and what went wrong."""

import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from ..core.errors import OecplanError
from .messages import say

if TYPE_CHECKING:
    from ..graph.result import Result
    from ..planner.storing import Outcome


def keep_plan(outcome: "Outcome", folder: Path | None, *, wanted: bool) -> tuple[Path | None, OecplanError | None]:
    """Write the files to `folder`, or to a new one if a `wanted` plan would otherwise be lost."""
    from ..report.folder.write import write_folder, write_new_folder

    failure = None
    if folder is not None:
        try:
            write_folder(outcome.result, folder)
            return folder, None
        except OecplanError as error:
            failure = error
    if wanted and (outcome.server is None or outcome.store_error):
        try:
            return write_new_folder(outcome.result), failure
        except OecplanError as error:
            failure = failure or error
    return None, failure


def list_places(outcome: "Outcome", written: Path | None) -> dict[str, str]:
    places = {"Plan": outcome.result.plan_id or "not stored in Neo4j"}
    if outcome.result.plan_id:
        from ..graph.store.scenarios import scenario_id  # the driver is loaded only for a stored plan

        places["Scenario"] = scenario_id(outcome.result.mission)
    if written:
        places["Files"] = str(written)
    if outcome.result.plan_id and outcome.server and outcome.server.browser_url:
        places["Browser"] = outcome.server.browser_url
        if outcome.server.managed:
            places["Login"] = "`oecplan db status` shows the user and the password file"
    return places


def print_json(text: str, places: dict[str, str]) -> None:
    """The places go to standard error."""
    sys.stdout.write(text)
    sys.stdout.flush()
    for label, place in places.items():
        say(place, label)


def warn_of_rejections(result: "Result", written: Path | None) -> None:
    if rejected := sum(rejection.count for rejection in result.plan.rejections):
        where = f"See {written / 'rejected.csv'}." if written else "--out DIR lists them in rejected.csv."
        lost = f", {result.plan.lost:,} of them lost on board" if result.plan.lost else ""
        services = result.mission.groups.services
        say(f"{rejected:,} of {services:,} services rejected{lost}. {where}", "Warning", "bold yellow")


def raise_faults(outcome: "Outcome", written: Path | None, write_error: OecplanError | None) -> None:
    """With where the plan is safe."""
    result = outcome.result
    if write_error and outcome.store_error:
        say(str(write_error), "Error", "bold red")
    if error := outcome.store_error or write_error:
        if written:
            argument = f"./{written}" if str(written).startswith("-") else str(written)
            retry = f" To store it: oecplan import {shlex.quote(argument)}" if outcome.store_error else ""
            raise type(error)(f"{error}\nThe plan is kept in {written}.{retry}")
        if result.plan_id:
            raise type(error)(f"{error}\nThe plan is stored. For its files: oecplan export {result.plan_id} --out DIR")
        raise error
