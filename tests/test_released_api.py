"""Code written against docs/python.md of release 0.1.0 still runs. Mend the product if these fail, never the list."""

from functools import reduce
from importlib import import_module
from inspect import Parameter, signature

import pytest

from tests.support.results import relay_result

# The parameters of each name, as released. Those that end in `=` had a default, and those after `*` were keyword-only.
RELEASED = {
    "scenario.load:load_mission": "source overrides= progress=",
    "scenario.contact_plans.write:write_contacts": "source path * format overrides= progress=",
    "planner.run:plan_scenario": "source * planner= overrides= time_limit_s= timeline= use_db= reload= progress=",
    "planner.sweep.run:run_sweep": (
        "source vary folder * planners= overrides= time_limit_s= timeline= jobs= scheduler= progress="
    ),
    "graph.result:Result": "mission plan edits= seconds= plan_id=",
    "graph.result:Result.summary": "self",
    "graph.plan:Plan": "planner routes rejections status= saving_bound_pct= delivered_bound= prices= by_cycles=",
    "graph.plan:Route": "group count steps times=",
    "graph.plan:Step": "cycle action node to",
    "graph.plan:Rejection": "group count cause",
    "graph.plan:Price": "resource cycle node to saved_mb_per_unit",
    "graph.connection:find_server": "progress=",
    "graph.store:Store": "server",
    "graph.store:Store.import_plan": "self result progress=",
    "graph.store:Store.load_result": "self plan",
    "graph.store:Store.list_plans": "self",
    "graph.store:Store.list_scenarios": "self",
    "graph.store:Store.delete_plan": "self plan progress=",
    "graph.store:Store.delete_scenario": "self scenario_id progress=",
    "graph.store:Store.query": "self text parameters= * write=",
    "graph.subgraph:route_subgraph": "store plan route",
    "report.source:open_result": "plan_or_folder progress=",
    "report.files:write_folder": "result folder",
    "report.files:read_folder": "folder",
    "report.sweep_files:write_sweep": "sweep folder",
    "report.story:explain_service": "result service",
    "report.schedule:schedule": "result * satellite= station=",
    "report.html.page:write_report": "result path * service= baselines= progress=",
    "report.paper:reproduce": "folder figures= * optimum= jobs= scheduler= progress=",
    "report.comparison:compare_results": "results",
}


def find(path):
    module, name = path.split(":")
    return reduce(getattr, name.split("."), import_module(f"oecplan.{module}"))


def names(parameters):
    return [parameter.removesuffix("=") for parameter in parameters.split()]


@pytest.mark.parametrize("path", RELEASED)
def test_a_released_name_takes_its_released_parameters(path):
    today = signature(find(path))
    positional, _, keyword_only = RELEASED[path].partition("*")

    either_way = [name for name, each in today.parameters.items() if each.kind is Parameter.POSITIONAL_OR_KEYWORD]
    assert either_way[: len(names(positional))] == names(positional)

    # `bind` raises if a parameter has gone, or if one must now be given that could be left out.
    every = names(positional) + names(keyword_only)
    required = [name for name in every if f"{name}=" not in RELEASED[path].split()]
    for given in every, required:
        assert set(today.bind(**dict.fromkeys(given)).arguments) == set(given)


@pytest.mark.parametrize("name", ["InputError", "DatabaseError"])
def test_the_released_errors_keep_their_base(name):
    base = find("scenario.errors:OecplanError")
    assert issubclass(find(f"scenario.errors:{name}"), base)
    assert base is find("core.errors:OecplanError")  # the one that is raised


def test_an_outcome_and_its_result_keep_their_released_attributes():
    mission = relay_result().mission
    outcome = find("planner.run:plan_scenario")(mission, planner="gsesh", use_db=False)
    result = outcome.result
    assert outcome.store_error is None
    assert isinstance(result, find("graph.result:Result"))
    assert isinstance(result.plan, find("graph.plan:Plan"))
    assert result.mission.fingerprint() == mission.fingerprint()
    assert (result.edits, result.plan_id) == ((), None)
    assert result.summary()["saving_pct"] == pytest.approx(100 * 4 / 6)
