"""Bounds from another subset's prices, and estimates from its paths."""

from itertools import combinations

import pytest

from oecplan.graph.objective import Score
from oecplan.planner.budget import Budget
from oecplan.planner.choose.candidates import Processors, Stations
from oecplan.planner.choose.relax import Goal, relax_merit, relax_value, screen
from oecplan.planner.choose.trial import Trial
from oecplan.planner.optimal.bounds import Bounds
from tests.support.choices import covering, cut, mission_to_choose_in, optimum_of
from tests.support.missions import make_mission
from tests.support.real_missions import OBJECTIVES


def legacies_of(candidates, subset):
    _, value, for_value = relax_value(candidates, subset, None, 0, Budget())
    return {Goal.VALUE: for_value, Goal.MERIT: relax_merit(candidates, subset, for_value, value, None, Budget()).legacy}


@pytest.mark.parametrize("kind", [Stations, Processors])
@pytest.mark.parametrize("seed", range(8, 12))
def test_the_prices_of_one_subset_bound_every_other(seed, kind):
    mission = mission_to_choose_in(seed, OBJECTIVES[seed % 4], stations=3, satellites=3)
    candidates = kind(mission)
    subsets = list(combinations(candidates.everyone, 2))
    proofs = screen(candidates, subsets, legacies_of(candidates, (0,)), 0, Budget())
    for subset, proof in zip(subsets, proofs, strict=True):
        value, figure = optimum_of(cut(mission, f"{kind.noun}s", [candidates.names[place] for place in subset]))
        objective = Trial(candidates, subset).problem.objective
        bounds = Bounds(objective)
        bounds.adopt(proof)
        bound = bounds.bound_for(Score(round(value / objective.value_unit), 0.0))
        assert bound.value * objective.value_unit >= value
        assert (-1 if objective.burden else 1) * (objective.figure(bound) - figure) >= -1e-9 * figure


def test_a_new_processor_is_bounded_by_what_it_holds():
    contacts = [(0, 1, 0, 600), (0, "north", 0, 600), (1, "north", 0, 600)]
    candidates = Processors(make_mission(contacts, [(0, 0, 20, 0)], fleet={1: {"alpha": 3.0}}))
    bounds = Bounds(Trial(candidates, ()).problem.objective)
    bounds.adopt(*screen(candidates, [(0, 1)], legacies_of(candidates, (0,)), 0, Budget()))
    assert bounds.bound_for(Score(20, 0.0)) == (20, (2 + 3) * 160)


def test_paths_are_inherited_unless_their_station_is_gone():
    candidates = Stations(covering())
    east, _, middle, west = range(4)
    legacy = legacies_of(candidates, (middle, west))[Goal.VALUE]
    columns = Trial(candidates, (east, west)).inherit_columns(legacy)
    # All are one sink, so S2 keeps its downlink, though it now leads to another station.
    assert columns.rejections.tolist() == [0, 0, 0, 1, 1]
    assert Trial(candidates, (west,)).inherit_columns(legacy).rejections.tolist() == [0, 0, 4, 1, 1]


def test_an_estimate_ends_once_the_rival_is_out_of_reach():
    candidates, west = Stations(covering()), (3,)
    assert relax_value(candidates, west, None, 6, Budget()).estimate == 6
    proof, estimate, _ = relax_value(candidates, west, None, 7, Budget())
    assert (proof.least_lost, estimate) == (6, None)
