"""The search among subsets: add one candidate at a time, and then either try all subsets or swap."""

import math
from itertools import combinations
from typing import Literal

from ...core.progress import Progress
from ...core.wording import counted
from ..budget import Budget
from .candidates import Subset
from .crew import Crew
from .dossiers import Dossiers
from .effort import Effort
from .finals import Finals
from .judge import Judge
from .relax import Goal

Method = Literal["exhaustive", "greedy"]

NONE: Subset = ()
ESTIMATING = 0.6  # of the time; the rest is for plans


class Search:
    """For the best `count` of the candidates."""

    def __init__(self, dossiers: Dossiers, count: int, effort: Effort, crew: Crew, progress: Progress) -> None:
        candidates = self._candidates = dossiers.candidates
        self._dossiers = dossiers
        self._count = count
        self._judge = Judge(dossiers, effort, crew, progress)
        self._finals = Finals(dossiers, effort, crew)
        self._effort = effort
        self._progress = progress
        self._likeliest = candidates.guess()  # all of them, by their latest promise as an addition
        self.subsets = math.comb(len(candidates.names), count)
        is_few = self.subsets <= max(effort.subsets, len(candidates.names))
        self.method: Method = "exhaustive" if is_few else "greedy"

    def find_best(self, budget: Budget) -> Subset:
        """It has a plan, however soon the budget ends."""
        estimating = budget.share(ESTIMATING)
        leader = self._add_greedily(estimating) if self.subsets > 1 else self._candidates.everyone
        if self.method == "exhaustive":
            self._progress.stage(f"Comparing {counted(self.subsets, 'subset')}")
            leader = self._judge.rank([leader, *self._others(leader)], leader, estimating, thorough=True)[0]
        else:
            leader = self._start_again(self._swap(leader, estimating), estimating)
        best = self._plan_best(leader, budget)
        # Estimates are crude where a link holds only a few images, but then plans are cheap enough to swap by.
        while self.method == "greedy" and self._effort.is_small and best != leader and not budget.spent:
            leader = best
            self._judge.rank([leader, *self._neighbours(leader)], leader, budget)
            best = self._plan_best(leader, budget)
        self._finals.plan_as_usual(best, budget)
        return best

    def is_proven_best(self, best: Subset) -> bool:
        """Whether every other subset has a bound that the plan of this one reaches."""
        score, dossiers = self._dossiers[best].score, self._dossiers
        return self.method == "exhaustive" and all(dossiers[each].cannot_beat(score) for each in self._others(best))

    def build_up(self, best: Subset, budget: Budget) -> list[Subset]:
        """From none of its members to all, each time with the one that adds most. Each is planned if there is time."""
        judge, chain = self._judge, [NONE]
        ordering = budget.share(ESTIMATING)
        while len(chain) < len(best):
            left = [place for place in self._likeliest if place in best and place not in chain[-1]]
            ranked = judge.rank([_with(chain[-1], place) for place in left], chain[-1], ordering)
            if self._effort.is_small and not ordering.spent:
                ranked = [self._finals.plan_best(ranked, math.inf, ordering)]
            chain.append(ranked[0])
        smaller = chain if self._candidates.can_do_without else chain[1:]
        if self._effort.is_large:
            judge.estimate(smaller, Goal.MERIT, ordering)
        self._finals.plan(smaller, budget, quickly=self._effort.is_large)
        return [*smaller, best]

    def _add_greedily(self, budget: Budget, barred: Subset = NONE) -> Subset:
        """An estimate that is cut short is of no use. So if time runs low, the last steps only screen."""
        estimating = budget.share(ESTIMATING)
        subset = similar = NONE
        again = ", from a fresh start" if barred else ""
        for step in range(self._count):
            if not budget.spent:
                self._progress.stage(f"Adding {self._candidates.noun} {step + 1:,} of {self._count:,}{again}")
            if subset or self._candidates.can_do_without:
                self._judge.estimate([subset], Goal.VALUE if subset else Goal.MERIT, estimating)
            if self._dossiers[subset].legacies:
                similar = subset
            outsiders = [place for place in self._likeliest if place not in subset + barred]
            if subset and not self._candidates.work_in_sets:  # what added little before will add no more now
                outsiders = outsiders[: self._effort.additions]
            additions = {_with(subset, place): place for place in outsiders}
            ranked = self._judge.rank(list(additions), similar, estimating, screening=budget)
            promising = [additions[each] for each in ranked]
            self._likeliest = list(dict.fromkeys([*subset, *barred, *promising, *self._likeliest]))
            subset = ranked[0]
        return subset

    def _swap(self, leader: Subset, budget: Budget) -> Subset:
        """Makes the best exchange of one member for an outsider, until none gains."""
        led: set[Subset] = set()
        while leader not in led and not budget.spent:
            self._progress.stage(f"Swapping {self._candidates.noun}s, round {len(led) + 1:,}")
            led.add(leader)
            self._judge.estimate([leader], Goal.VALUE, budget)
            if not budget.spent:
                leader = self._judge.rank([leader, *self._neighbours(leader)], leader, budget)[0]
        return leader

    def _start_again(self, leader: Subset, budget: Budget) -> Subset:
        """A set that only works as a whole is out of the reach of swaps. So try once more, from the outsiders."""
        has_outsiders = len(self._candidates.names) >= 2 * self._count
        if not (self._candidates.work_in_sets and has_outsiders) or self._effort.is_large or budget.spent:
            return leader
        other = self._swap(self._add_greedily(budget, barred=leader), budget)
        return self._judge.rank([leader, other], leader, budget)[0] if other != leader else leader

    def _plan_best(self, leader: Subset, budget: Budget) -> Subset:
        rivals = [each for each in sorted(self._dossiers) if len(each) == self._count and each != leader]
        if self.method == "exhaustive":
            rivals = self._others(leader)
        return self._finals.plan_best([leader, *rivals], self._effort.finalists, budget, self._progress)

    def _others(self, subset: Subset) -> list[Subset]:
        return [other for other in combinations(self._candidates.everyone, self._count) if other != subset]

    def _neighbours(self, subset: Subset) -> list[Subset]:
        outsiders = [place for place in self._likeliest if place not in subset]
        outsiders = outsiders[: max(1, self._effort.swaps // len(subset))]
        return [_with(rest, place) for place in outsiders for rest in combinations(subset, len(subset) - 1)]


def _with(subset: Subset, place: int) -> Subset:
    return tuple(sorted((*subset, place)))
