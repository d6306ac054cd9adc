"""The ids that a query's `$plan` and `$scenario` stand for."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from ...core.errors import InputError
from ...core.progress import Progress
from ...cypher.reading import names_our_labels, parameter_names, wants_text
from ...scenario.names import listed, quoted
from .plans import LATEST
from .store import Store

NAMED = ("plan", "scenario")
_WHOLE_ID = re.compile(r"[a-z0-9-]+-([0-9a-f]{6}|[0-9a-f]{12})")
_MAKE_ONE = "Make one with `oecplan plan SCENARIO`."


def find_plan(store: Store, given: str) -> str:
    """As `Store.resolve_plan`. A scenario's name or id also stands for its newest plan."""
    plans = [] if given == LATEST else store.list_plans()
    of_scenario = [row["plan"] for row in plans if given in (row["scenario"], row["scenario_id"])]
    if of_scenario and all(row["plan"] != given for row in plans):
        return str(of_scenario[0])
    return store.resolve_plan(given)


def find_scenario_id(store: Store, given: str, progress: Progress) -> str:
    """By its id, its name or the start of its id, or as "latest". Of several, that which was planned last."""
    names = {row["scenario_id"]: row["scenario"] for row in store.list_scenarios()}
    planned = [row["scenario_id"] for row in store.list_plans() if row["scenario_id"] in names]
    ids: list[str] = list(dict.fromkeys([*planned, *names]))
    if not ids:
        raise InputError(f"There is no scenario {quoted(given)}: none is stored yet. {_MAKE_ONE}")
    if given == LATEST:
        return ids[0]
    if given in ids:
        return given
    if named := [id for id in ids if names[id] == given]:
        if named[1:]:
            progress.warn(
                f"{len(named)} scenarios are named {quoted(given)}. $scenario is the one planned last, {named[0]}. "
                f"For another, give its id: {listed(named[1:])}."
            )
        return named[0]
    begun = [id for id in ids if given and id.startswith(given)]
    if begun[1:]:
        raise InputError(f"Several scenarios begin with {quoted(given)}: {listed(begun)}. Give more of the id.")
    if not begun:
        raise InputError(f"There is no scenario {quoted(given)}. The newest are: {listed(ids)}.")
    return begun[0]


def resolve_names(store: Store, text: str, given: Mapping[str, Any], progress: Progress) -> dict[str, Any]:
    """The values of `$plan` and `$scenario`, as far as the statement has them.

    One that is left out follows from the other: a plan's scenario, or a scenario's newest plan. Else it is the latest.
    """
    wanted = [name for name in NAMED if name in parameter_names(text) and not wants_text(text, name)]
    if not wanted:
        return {}
    finders: dict[str, Callable[[str], str]] = {
        "plan": lambda value: find_plan(store, value),
        "scenario": lambda value: find_scenario_id(store, value, progress),
    }
    open_names = [name for name in wanted if given.get(name, LATEST) == LATEST]
    values, ids = dict(given), {}
    for name in NAMED:
        value = given.get(name, LATEST)
        if type(value) not in (str, int) or value == LATEST:  # a scenario may be named 2026
            continue
        try:
            values[name] = ids[name] = finders[name](str(value))
        except InputError as error:
            # One may look for what is left of a deleted plan, or have plans of another kind in the database.
            may_be_meant = _WHOLE_ID.fullmatch(str(value)) or not names_our_labels(text)
            if open_names or not may_be_meant:
                raise
            progress.warn(f"{error} ${name} is sent as it was given.")
    for name in open_names:
        values[name] = _follow(store, name, ids) or finders[name](LATEST)
    return {name: values[name] for name in wanted}


def _follow(store: Store, name: str, ids: Mapping[str, str]) -> str | None:
    """The id for `name` that follows from the other's, if that is among `ids`."""
    for row in store.list_plans() if ids else ():
        if row["plan"] == ids.get("plan") or row["scenario_id"] == ids.get("scenario"):
            return str(row["plan" if name == "plan" else "scenario_id"])
    if "scenario" in ids:
        raise InputError(f"The scenario {ids['scenario']} has no plan for $plan to stand for. {_MAKE_ONE}")
    return None
