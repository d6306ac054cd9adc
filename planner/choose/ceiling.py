"""The bound with every candidate allowed, which no subset of the chosen size can pass."""

from collections.abc import Mapping

from ...graph.objective import Objective, Score
from ..budget import Budget
from ..optimal.bounds import Bounds
from ..optimal.columns import Columns
from ..optimal.relaxation import Relaxation
from .candidates import Candidates
from .effort import Effort
from .plans import plan_small
from .relax import Goal, bound_merit, relax_value, screen
from .trial import Legacy, Trial


def find_ceiling(
    eased: Candidates,
    objective: Objective,
    score: Score,
    starts: Mapping[Goal, Legacy],
    effort: Effort,
    budget: Budget,
) -> Score:
    """No subset delivers more value. None that delivers as much as `score` has more merit.

    Args:
        eased: What `Candidates.eased` gives.
        objective: Of any subset's problem.
        score: Of the chosen plan.
        starts: The chosen subset's paths and prices.
        effort: For the problem's size.
        budget: With no time left there is still a bound, but a loose one.
    """
    bounds, everyone = Bounds(objective), eased.everyone
    if not len(objective.count):
        return bounds.bound_for(score)
    Relaxation(Columns.of(Trial(eased, everyone).problem, []), bounds, lambda: None).bound_quickly()
    bounds.adopt(*screen(eased, [everyone], starts, 0, Budget()))
    if not budget.spent:
        proof, _, own = relax_value(eased, everyone, starts.get(Goal.VALUE), 0, budget.share(0.4))
        bounds.adopt(proof)
        if start := starts.get(Goal.MERIT, own):
            bounds.adopt(bound_merit(eased, everyone, start, score.value, budget))
    value, merit = bounds.bound_for(score)
    if effort.is_small and not budget.spent:  # whole images do less than split ones
        planned = plan_small(eased, everyone, None, budget)
        assert planned.bound is not None
        value = min(value, planned.bound.value)
        if planned.score.value <= score.value:  # its bound says nothing of plans that deliver less
            merit = min(merit, planned.bound.merit)
    return Score(value, merit)
