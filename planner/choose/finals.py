"""Plans the subsets that estimates have favoured. Only a plan can win."""

from collections.abc import Callable, Sequence
from functools import partial

from ...core.progress import QUIET, Progress
from ...graph.objective import Score
from ..budget import Budget
from ..optimal.bounds import is_within_gap
from .candidates import Subset
from .crew import Crew
from .dossiers import Dossiers, beats
from .effort import Effort
from .plans import Planned, plan_in_full, plan_quickly, plan_small
from .relax import Goal


class Finals:
    def __init__(self, dossiers: Dossiers, effort: Effort, crew: Crew) -> None:
        self._dossiers = dossiers
        self._candidates = dossiers.candidates
        self._effort = effort
        self._crew = crew
        self._plan = plan_small if effort.is_small else plan_in_full

    def plan_best(self, ranked: Sequence[Subset], most: float, budget: Budget, progress: Progress = QUIET) -> Subset:
        """The subset with the best plan, after planning the first and then those that may beat it, up to `most`.

        The first is planned however little time is left, and `progress` is told of its stages.
        """
        best, first = ranked[0], self._dossiers[ranked[0]]
        first.planned = first.planned or self._plan(self._candidates, best, first.latest, budget, progress)
        planned, waiting = 1, list(ranked[1:])
        while planned < most and not budget.spent:
            score = self._dossiers[best].score
            waiting = [subset for subset in waiting if self._is_worth_planning(subset, score, budget)]
            waiting.sort(key=lambda subset: self._prospects(subset, score), reverse=True)
            size = int(min(max(2, planned), most - planned))
            wave, waiting = waiting[:size], waiting[size:]
            if not wave:
                break
            if planned == 1:
                progress.stage("Planning the runners-up")
            self.plan(wave, budget)
            planned += len(wave)
            for subset in wave:
                if self._dossiers[subset].planned and beats(self._dossiers[subset].score, self._dossiers[best].score):
                    best = subset
            progress.update(detail=f"planned {planned:,}, best so far {self._candidates.label(best)}")
        return best

    def plan(self, subsets: Sequence[Subset], budget: Budget, *, quickly: bool = False) -> None:
        """Those that have no plan yet, as far as there is time. To be planned `quickly`, one needs its estimates."""
        waiting, jobs = [], list[Callable[[Budget], Planned]]()
        for subset in subsets:
            own = self._dossiers[subset].latest
            if self._dossiers[subset].planned is None:
                waiting.append(subset)
                if quickly and own:
                    jobs.append(partial(plan_quickly, self._candidates, subset, own))
                else:
                    jobs.append(partial(self._plan, self._candidates, subset, own))
        for place, planned in self._crew.run(jobs, budget):
            self._dossiers[waiting[place]].planned = planned

    def plan_as_usual(self, subset: Subset, budget: Budget) -> None:
        """Replaces the plan of a small problem by the one that `oecplan plan` makes, which has prices too."""
        if self._effort.is_small and not budget.spent:
            usual = plan_in_full(self._candidates, subset, None, budget)
            if usual.plan.status == "optimal":  # or else it has the weaker proof
                self._dossiers[subset].planned = usual

    def _is_worth_planning(self, subset: Subset, rival: Score, budget: Budget) -> bool:
        """Where plans take time, one that could gain no more than the gap is not."""
        dossier = self._dossiers[subset]
        if dossier.cannot_beat(rival):
            return False
        bound = dossier.bounds.bound_for(rival)
        return self._effort.is_small or not is_within_gap(self._dossiers.objective, rival, bound, budget.gap_pct)

    def _prospects(self, subset: Subset, rival: Score) -> tuple[bool, float, bool, float]:
        """An estimate counts for more than a bound, which may be far too high."""
        dossier = self._dossiers[subset]
        is_level = dossier.estimates.get(Goal.VALUE, -1) >= rival.value
        return is_level, dossier.hope(Goal.VALUE), Goal.MERIT in dossier.estimates, dossier.hope(Goal.MERIT)
