"""The bounds, prices and status of a whole plan, from what was proven of its rest."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...graph.figures import Landings, as_value, list_landings
from ...graph.loads import list_loads
from ...graph.plan import ByCycles, Plan, Price
from .cut import Cut
from .rest import Rest

_ROUNDING = 1e-10


class Worth(NamedTuple):
    """The higher is the better."""

    value: float
    merit: float  # the saving in Mb, or the negative of the total latency, cost or carbon
    saved_mb: float

    def beats(self, other: "Worth") -> bool:
        """By more than rounding."""
        for own, theirs in zip(self, other, strict=True):
            if not math.isclose(own, theirs, rel_tol=1e-12):
                return own > theirs
        return False


class Proof(NamedTuple):
    """The first plan of the rest. It is not yet held to the memory of what it loses, so its bounds hold for all."""

    rest: Rest
    plan: Plan


def worth_of(cut: Cut, plan: Plan) -> Worth:
    return _worth(list_landings(cut.frame.graph, plan, cut.frame.mission), cut.frame.mission.objective)


def _worth(landings: Landings, objective: str) -> Worth:
    value, saved_mb = math.fsum(landings.value.tolist()), math.fsum(landings.saved_mb.tolist())
    if objective == "saving":
        return Worth(value, saved_mb, saved_mb)
    return Worth(value, -(landings.figure(objective) or 0.0) * (value if objective == "latency" else 1), saved_mb)


def with_proof(cut: Cut, plan: Plan, landed: Plan, proof: Proof | None, *, optimises: bool) -> Plan:
    """`landed` is the plan of the past alone, and `proof` is None if nothing was left to plan."""
    mission = cut.frame.mission
    groups, past, whole = mission.groups, worth_of(cut, landed), worth_of(cut, plan)
    offered_mb = float(groups.count @ list_loads(groups).work_mb.sum(axis=1))
    delivered = sum(route.count for route in landed.routes)

    def percent(rest_pct: float | None) -> float:
        return 100 * (past.saved_mb + (rest_pct or 0.0) / 100 * _offered_mb(proof)) / offered_mb

    if plan.is_timeline:
        rest = proof.plan.by_cycles if proof else ByCycles(0, 0.0, None)
        assert rest is not None
        plan = replace(plan, by_cycles=ByCycles(delivered + rest.delivered, percent(rest.saving_pct), None))
    if not optimises:
        return plan

    more_value, more_services, more_merit = _bound_rest(cut, proof, whole.value - past.value)
    most_value, most_merit = past.value + more_value, past.merit + more_merit
    is_optimal = most_value <= whole.value * (1 + 1e-12) and most_merit <= whole.merit + _ROUNDING * abs(whole.merit)
    figure = abs(most_merit) / ((most_value or 1.0) if mission.objective == "latency" else 1.0)
    stopped = proof.plan.stopped if proof else None
    return replace(
        plan,
        status="optimal" if is_optimal else "feasible",
        stopped="optimal" if is_optimal else "stalled" if stopped in (None, "optimal") else stopped,
        delivered_bound=delivered + more_services,
        value_bound=None if (groups.priority == 1).all() else as_value(most_value),
        saving_bound_pct=100 * figure / offered_mb if mission.objective == "saving" else None,
        objective_bound=None if mission.objective == "saving" else figure,
        prices=_prices(cut, proof, whole.value, past.value),
    )


def _offered_mb(proof: Proof | None) -> float:
    """With the work that has been done on what is on board."""
    if proof is None:
        return 0.0
    graph = proof.rest.graph
    assert graph.midway is not None
    return float(graph.groups.count @ (graph.midway.done_mb + graph.midway.loads.work_mb.sum(axis=1)))


def _delivered_value(proof: Proof) -> float:
    priority = proof.rest.graph.groups.priority.tolist()
    return math.fsum(route.count * priority[route.group] for route in proof.plan.routes)


def _bound_rest(cut: Cut, proof: Proof | None, value: float) -> tuple[float, int, float]:
    """The most value and services that a rest can deliver, and the most merit that it can add at this value or more."""
    if proof is None:
        return 0.0, 0, 0.0
    plan, objective = proof.plan, proof.rest.graph.objective
    assert plan.delivered_bound is not None
    most_value = plan.delivered_bound if plan.value_bound is None else plan.value_bound
    holds = value >= _delivered_value(proof) * (1 - 1e-12)  # the plan's own bound is only for as much value as it has
    if objective == "saving":
        share = (plan.saving_bound_pct or 0.0) / 100 if holds else 1.0
        return most_value, plan.delivered_bound, share * _offered_mb(proof)
    burden = (plan.objective_bound or 0.0) * holds * (most_value if objective == "latency" else 1.0)
    return most_value, plan.delivered_bound, -max(burden - _paid_for_already(cut, proof), 0.0)


def _paid_for_already(cut: Cut, proof: Proof) -> float:
    """The bound charges a booking that goes on as a new one, with its set-up and its shortest length."""
    midway = proof.rest.graph.midway
    if proof.rest.graph.objective != "cost" or midway is None or midway.in_flight is None:
        return 0.0
    stations = cut.frame.mission.stations
    fixed = np.array([max(each.setup_s, each.min_contact_s) / 60 * (each.price_per_min or 0.0) for each in stations])
    return float(fixed[midway.in_flight.antennas.station].sum())


def _prices(cut: Cut, proof: Proof | None, value: float, past_value: float) -> tuple[Price, ...]:
    """Only the future has any. A mean latency is now over more images."""
    if proof is None:
        return ()
    is_mean = proof.rest.graph.objective == "latency"
    share = (value - past_value) / value if is_mean and value else 1.0
    ahead = (price for price in proof.plan.prices if price.cycle >= cut.cycle and share)
    return tuple(replace(price, saved_mb_per_unit=float(f"{price.saved_mb_per_unit * share:.6g}")) for price in ahead)
