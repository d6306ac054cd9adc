"""A plan that continues another, on a real Neo4j."""

import pytest

from oecplan.core.progress import HeldWarnings
from oecplan.planner.replan.run import replan_scenario
from tests.support.equality import assert_same_result
from tests.support.replanning import relay_day, stranded


@pytest.mark.parametrize("timeline", [False, True])
def test_lost_images_and_earlier_hardware_are_stored(store, timeline):
    stored, _ = store.import_plan(stranded(f"stranded {timeline}", timeline=timeline)[1])
    assert_same_result(store.load_result(stored.plan_id), stored)
    found = store.query(
        "MATCH (r:OecRejection {plan: $plan, held_by: 'S1'}) MATCH ()-[s:STEP {plan: $plan, route: r.route}]->() "
        "RETURN s.action ORDER BY s.number",
        {"plan": stored.plan_id},
    )
    assert found.rows == [[action] for action in ["transmit", "process", "finish"][: 1 if timeline else 3]]


def test_the_new_plan_follows_edits_and_is_linked_to_the_old(store):
    old, options = relay_day("linked plans"), {"planner": "gsesh", "progress": HeldWarnings()}
    first = replan_scenario(old.mission, old, 600, **options).result  # which stores the old plan too
    scenario = next(row["scenario_id"] for row in store.list_plans() if row["plan"] == first.plan_id)
    store.query(
        "MATCH (:OecNode {scenario: $scenario, cycle: 1})-[e:TRANSMIT]->() SET e.capacity_mb = 0.0",
        {"scenario": scenario},
        write=True,
    )
    second = replan_scenario(old.mission, store.load_result(first.plan_id), 600, **options).result
    assert second.plan.routes[0].steps[-1].cycle == 2
    chain = "MATCH (:OecPlan {id: $plan})-[links:CONTINUES*2]->(p) RETURN [each IN links | each.at_s], p.id"
    assert store.query(chain, {"plan": second.plan_id}).rows == [[[600, 600], first.plan.past.continues]]

    store.delete_plan(first.plan_id)
    assert_same_result(store.load_result(second.plan_id), second)
