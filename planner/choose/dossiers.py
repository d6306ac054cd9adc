"""All that a search has learnt about each subset."""

import math
from dataclasses import dataclass, field

from ...graph.objective import Objective, Score
from ..optimal.bounds import Bounds
from .candidates import Candidates, Subset
from .plans import Planned
from .relax import Goal
from .trial import Legacy

ROUNDING = 1e-9  # relative, between two merits that are the same


@dataclass
class Dossier:
    """What is known of one subset."""

    bounds: Bounds
    screened: bool = False
    estimates: dict[Goal, float] = field(default_factory=dict)
    legacies: dict[Goal, Legacy] = field(default_factory=dict)
    planned: Planned | None = None

    def ceiling(self, goal: Goal) -> float:
        """The bound on its value, or on its merit at that value."""
        if goal is Goal.VALUE:
            return self.bounds.most_value
        return self.bounds.surplus(math.inf)

    def hope(self, goal: Goal) -> float:
        return self.estimates.get(goal, self.ceiling(goal))

    @property
    def score(self) -> Score:
        """Of its plan."""
        assert self.planned is not None
        return self.planned.score

    @property
    def latest(self) -> Legacy | None:
        return self.legacies.get(Goal.MERIT) or self.legacies.get(Goal.VALUE)

    def cannot_beat(self, score: Score) -> bool:
        """Whether it is proven to have no plan that is better than one with this score."""
        own = self.planned
        if own and own.bound and not beats(own.score, score) and not beats(own.bound, score):
            return True
        if self.bounds.most_value != score.value:
            return self.bounds.most_value < score.value
        return not beats(self.bounds.bound_for(score), score)


class Dossiers(dict[Subset, Dossier]):
    """One is opened when it is first asked for. `objective` is that of any subset's problem."""

    def __init__(self, candidates: Candidates, objective: Objective) -> None:
        super().__init__()
        self.candidates = candidates
        self.objective = objective

    def __missing__(self, subset: Subset) -> Dossier:
        return self.setdefault(subset, Dossier(Bounds(self.objective)))


def beats(score: Score, rival: Score) -> bool:
    return score > Score(rival.value, rival.merit + ROUNDING * abs(rival.merit))
