"""The ids that a query's `$plan` and `$scenario` stand for."""

import re
from collections.abc import Mapping
from typing import Any

from ...core.errors import InputError
from ...core.progress import Progress
from ...cypher.reading import find_partners, has_our_label, list_labels, parameter_names
from ...scenario.names import listed, quoted
from .plans import LATEST
from .store import Store

NAMED = ("plan", "scenario")
_ID_PROPERTIES = {"id", "plan", "scenario", "continues"}
_NAME_PROPERTIES = {"name", "scenario_name"}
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


def resolve_names(store: Store, text: str, given: Mapping[str, Any], progress: Progress) -> dict[str, str]:
    """The ids for `$plan` and `$scenario`, where the statement wants ids, and for any that they follow from.

    One that is left out follows from the other: a plan's scenario, or a scenario's newest plan. Else it is the latest.
    """
    wanted = [name for name in NAMED if name in parameter_names(text) and _wants_id(text, name, given)]
    left_open = [name for name in wanted if given.get(name, LATEST) == LATEST]
    ids = {}
    for name in NAMED if left_open else wanted:
        value = given.get(name, LATEST)
        if value is None and find_partners(text, name):
            progress.warn(f"${name} is null, which equals no id. For the latest {name}, leave it out.")
        if value == LATEST or type(value) not in (str, int):  # a scenario may be named 2026
            continue
        try:
            ids[name] = _find(store, name, str(value), progress)
        except InputError as error:
            must_be_id = find_partners(text, name) and has_our_label(text)
            may_be_deleted = _WHOLE_ID.fullmatch(str(value))  # one may look for what is left of it
            if left_open or (must_be_id and not may_be_deleted):
                raise
            progress.warn(f"{error} ${name} is sent as it was given.")
    return ids | {name: _follow(store, name, ids) or _find(store, name, LATEST, progress) for name in left_open}


def _wants_id(text: str, name: str, given: Mapping[str, Any]) -> bool:
    """Not if the statement has a use of its own for the value, such as to look for a scenario by name."""
    partners = find_partners(text, name)
    if name not in given:
        return not partners & _NAME_PROPERTIES
    if given[name] == LATEST:
        return not partners or bool(partners & _ID_PROPERTIES)
    is_of_other_data = list_labels(text) and not has_our_label(text)
    return partners <= _ID_PROPERTIES and not is_of_other_data


def _find(store: Store, name: str, given: str, progress: Progress) -> str:
    return find_plan(store, given) if name == "plan" else find_scenario_id(store, given, progress)


def _follow(store: Store, name: str, ids: Mapping[str, str]) -> str | None:
    """The id for `name` that follows from the other's, if that is among `ids`."""
    for row in store.list_plans() if ids else ():
        if row["plan"] == ids.get("plan") or row["scenario_id"] == ids.get("scenario"):
            return str(row["plan" if name == "plan" else "scenario_id"])
    if "scenario" in ids:
        raise InputError(f"The scenario {ids['scenario']} has no plan for $plan to stand for. {_MAKE_ONE}")
    return None
