"""Finds the best of some subsets with as little work as it can, and keeps all that it learns about each.

A subset is *screened* at the prices of a similar one, which bounds it. The most promising are *estimated*, from that
one's paths and prices. The best of those are *planned*. Work goes out in waves whose size never depends on the number
of workers, so every machine makes the same choice.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

from ...core.progress import QUIET, Progress
from ...graph.objective import Objective, Score
from ...scenario.names import listed
from ..budget import Budget
from ..optimal.bounds import Bounds, is_within_gap
from .candidates import Candidates, Subset
from .crew import Crew
from .effort import Effort
from .plans import Planned, plan_in_full, plan_quickly, plan_small
from .relax import CLOSE_MERIT, Finding, Goal, relax_merit, relax_value, screen
from .trial import Legacy

SCREENS_FOR_A_JOB = 6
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
    def latest(self) -> Legacy | None:
        return self.legacies.get(Goal.MERIT) or self.legacies.get(Goal.VALUE)

    def cannot_beat(self, score: Score) -> bool:
        """Whether it is proven to have no plan that is better than one with this score."""
        own = self.planned
        if own and own.bound and not beats(own.score, score) and not beats(own.bound, score):
            return True
        most_value = self.ceiling(Goal.VALUE)
        return most_value < score.value or (
            most_value == score.value and not beats(self.bounds.bound_for(score), score)
        )


def beats(score: Score, rival: Score) -> bool:
    return score > Score(rival.value, rival.merit + ROUNDING * abs(rival.merit))


class Judge:
    def __init__(
        self, candidates: Candidates, objective: Objective, effort: Effort, crew: Crew, progress: Progress
    ) -> None:
        self._candidates = candidates
        self._objective = objective
        self._effort = effort
        self._crew = crew
        self._plan = plan_small if effort.is_small else plan_in_full
        self._progress = progress
        self.dossiers: dict[Subset, Dossier] = defaultdict(lambda: Dossier(Bounds(objective)))

    def rank(
        self, subsets: Sequence[Subset], similar: Subset, budget: Budget, *, thorough: bool = False
    ) -> list[Subset]:
        """The subsets, with the best by its estimates first and the others in order of their promise.

        Args:
            subsets: A tie goes to the earlier, and so does everything if there is no time.
            similar: Its paths and prices are where the others start.
            budget: For all of them.
            thorough: Whether to estimate all that no bound rules out, and not only the most promising.
        """
        if len(subsets) == 1 or not len(self._objective.count):
            return list(subsets)
        dossiers = self.dossiers
        starts = dict(dossiers[similar].legacies)
        self._screen(subsets, starts, int(dossiers[similar].estimates.get(Goal.VALUE, 0)), budget)
        ranked = self._race(Goal.VALUE, self._line_up(Goal.VALUE, subsets, similar), starts, budget, thorough)
        if (value := dossiers[ranked[0]].estimates.get(Goal.VALUE)) is None:
            return ranked
        tied = [subset for subset in subsets if dossiers[subset].hope(Goal.VALUE) == value]
        if len(tied) == 1:
            return ranked
        if Goal.MERIT not in starts:
            first = similar if similar in tied else ranked[0]
            self.estimate([first], Goal.MERIT, budget)
            if (start := dossiers[first].legacies.get(Goal.MERIT)) is None:
                return ranked
            starts[Goal.MERIT] = start
            self._screen([subset for subset in tied if subset != first], {Goal.MERIT: start}, 0, budget)
        tied = self._race(Goal.MERIT, self._line_up(Goal.MERIT, tied, similar), starts, budget, thorough, int(value))
        if Goal.MERIT not in dossiers[tied[0]].estimates:  # time ran out, or none of them had that value after all
            return ranked
        return list(dict.fromkeys([*tied, *ranked]))

    def estimate(self, subsets: Sequence[Subset], goal: Goal, budget: Budget) -> None:
        """Their values, and their merits too if that is the `goal`. It keeps the estimates that they have."""
        if len(self._objective.count):
            self._estimate_values(subsets, {}, 0, budget)
            self._estimate_merits(subsets if goal is Goal.MERIT else (), {}, None, budget)

    def plan_best(self, ranked: Sequence[Subset], most: float, budget: Budget, progress: Progress = QUIET) -> Subset:
        """The subset with the best plan, after planning the first and then those that may beat it, up to `most`.

        The first is planned however little time is left, and `progress` is told of its stages.
        """
        best, first = ranked[0], self.dossiers[ranked[0]]
        first.planned = first.planned or self._plan(self._candidates, best, first.latest, budget, progress)
        planned, waiting = 1, list(ranked[1:])
        while planned < most and not budget.spent:
            score = self.score(best)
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
                if self.dossiers[subset].planned and beats(self.score(subset), self.score(best)):
                    best = subset
            self._report(f"planned {planned:,}", best)
        return best

    def plan(self, subsets: Sequence[Subset], budget: Budget, *, quickly: bool = False) -> None:
        """Those that have no plan yet, as far as there is time. To be planned `quickly`, one needs its estimates."""
        waiting, jobs = [], list[Callable[[Budget], Planned]]()
        for subset in subsets:
            own = self.dossiers[subset].latest
            if self.dossiers[subset].planned is None:
                waiting.append(subset)
                if quickly and own:
                    jobs.append(partial(plan_quickly, self._candidates, subset, own))
                else:
                    jobs.append(partial(self._plan, self._candidates, subset, own))
        for place, planned in self._crew.run(jobs, budget):
            self.dossiers[waiting[place]].planned = planned

    def plan_as_usual(self, subset: Subset, budget: Budget) -> None:
        """Replaces the plan of a small problem by the one that `oecplan plan` makes, which has prices too."""
        if self._effort.is_small and not budget.spent:
            usual = plan_in_full(self._candidates, subset, None, budget)
            if usual.plan.status == "optimal":  # or else it has the weaker proof
                self.dossiers[subset].planned = usual

    def score(self, subset: Subset) -> Score:
        """Of its plan."""
        planned = self.dossiers[subset].planned
        assert planned is not None
        return planned.score

    def _is_worth_planning(self, subset: Subset, rival: Score, budget: Budget) -> bool:
        """Where plans take time, one that could gain no more than the gap is not."""
        dossier = self.dossiers[subset]
        if dossier.cannot_beat(rival):
            return False
        bound = dossier.bounds.bound_for(rival)
        return self._effort.is_small or not is_within_gap(self._objective, rival, bound, budget.gap_pct)

    def _prospects(self, subset: Subset, rival: Score) -> tuple[bool, float, bool, float]:
        """An estimate counts for more than a bound, which may be far too high."""
        dossier = self.dossiers[subset]
        is_level = dossier.estimates.get(Goal.VALUE, -1) >= rival.value
        return is_level, dossier.hope(Goal.VALUE), Goal.MERIT in dossier.estimates, dossier.hope(Goal.MERIT)

    def _screen(self, subsets: Sequence[Subset], starts: Mapping[Goal, Legacy], rival: int, budget: Budget) -> None:
        lots = [subsets[first : first + SCREENS_FOR_A_JOB] for first in range(0, len(subsets), SCREENS_FOR_A_JOB)]
        done = 0
        jobs = [partial(screen, self._candidates, lot, starts, rival) for lot in lots]
        for place, proofs in self._crew.run(jobs, budget):
            for subset, proof in zip(lots[place], proofs, strict=False):
                self.dossiers[subset].bounds.adopt(proof)
                self.dossiers[subset].screened = True
            done += len(proofs)
            self._progress.update(detail=f"screened {done:,} of {len(subsets):,}")

    def _line_up(self, goal: Goal, subsets: Sequence[Subset], similar: Subset) -> list[Subset]:
        """The most promising first, though those that drop different members of `similar` take turns.

        Its prices say well what a newcomer brings, but not what is lost with a member.
        """
        dossiers = self.dossiers
        order = sorted(subsets, key=lambda each: (not dossiers[each].screened, -dossiers[each].hope(goal)))
        ahead: Counter[frozenset[int]] = Counter()
        turn = {}
        for subset in order:
            dropped = frozenset(similar).difference(subset)
            turn[subset] = ahead[dropped]
            ahead[dropped] += 1
        return sorted(order, key=turn.__getitem__)

    def _race(
        self,
        goal: Goal,
        order: list[Subset],
        starts: Mapping[Goal, Legacy],
        budget: Budget,
        thorough: bool,
        value: int = 0,
    ) -> list[Subset]:
        """Moves the best by one goal to the front. A race for merit is among those that prove to deliver `value`."""
        dossiers = self.dossiers
        waiting = [subset for subset in order if goal not in dossiers[subset].estimates]
        leader = self._leader(goal, order, budget)
        tried = 0
        while not budget.spent:
            rival = None if leader is None else self._to_beat(goal, leader, budget)
            waiting = [subset for subset in waiting if rival is None or dossiers[subset].ceiling(goal) > rival]
            wave, waiting = waiting[: max(2, tried)], waiting[max(2, tried) :]
            if not wave:
                break
            if goal is Goal.VALUE:
                self._estimate_values(wave, starts, int(rival or 0), budget)
            else:
                self._estimate_values(wave, starts, value, budget)
                level = [subset for subset in wave if dossiers[subset].estimates.get(Goal.VALUE) == value]
                self._estimate_merits(level, starts, rival, budget)
            if leader is None and budget.spent and goal not in dossiers[wave[0]].estimates:
                break  # the favourite has not lost, only run out of time
            before, leader = leader, self._leader(goal, [leader, *wave] if leader is not None else wave, budget)
            tried += len(wave)
            if leader is not None:
                self._report(f"estimated {tried:,}", leader)
            if leader == before and leader is not None and tried >= self._effort.shortlist and not thorough:
                break
        return order if leader is None else [leader, *(subset for subset in order if subset != leader)]

    def _leader(self, goal: Goal, subsets: Sequence[Subset], budget: Budget) -> Subset | None:
        """Among those with an estimate."""
        leader = None
        for subset in subsets:
            estimate = self.dossiers[subset].estimates.get(goal)
            if estimate is not None and (leader is None or estimate > self._to_beat(goal, leader, budget)):
                leader = subset
        return leader

    def _to_beat(self, goal: Goal, leader: Subset, budget: Budget) -> float:
        """Estimates of merit are noisy, so a rival must be better by a margin."""
        estimate = self.dossiers[leader].estimates[goal]
        if goal is Goal.VALUE:
            return estimate
        return estimate + CLOSE_MERIT * budget.aim_pct / 100 * self._objective.whole_merit(Score(0, estimate))

    def _estimate_values(
        self, subsets: Sequence[Subset], starts: Mapping[Goal, Legacy], rival: int, budget: Budget
    ) -> None:
        jobs = {
            subset: partial(relax_value, self._candidates, subset, starts.get(Goal.VALUE), rival)
            for subset in subsets
            if Goal.VALUE not in self.dossiers[subset].estimates
        }
        self._record(Goal.VALUE, jobs, budget)

    def _estimate_merits(
        self, subsets: Sequence[Subset], starts: Mapping[Goal, Legacy], rival: float | None, budget: Budget
    ) -> None:
        jobs = {}
        for subset in subsets:
            dossier = self.dossiers[subset]
            if Goal.VALUE in dossier.estimates and Goal.MERIT not in dossier.estimates:
                start = starts.get(Goal.MERIT, dossier.legacies[Goal.VALUE])
                value = int(dossier.estimates[Goal.VALUE])
                jobs[subset] = partial(relax_merit, self._candidates, subset, start, value, rival)
        self._record(Goal.MERIT, jobs, budget)

    def _record(self, goal: Goal, jobs: Mapping[Subset, Callable[[Budget], Finding]], budget: Budget) -> None:
        subsets = list(jobs)
        for place, (proof, estimate, legacy) in self._crew.run(list(jobs.values()), budget):
            dossier = self.dossiers[subsets[place]]
            dossier.bounds.adopt(proof)
            if estimate is not None and legacy is not None:
                dossier.estimates[goal], dossier.legacies[goal] = estimate, legacy

    def _report(self, work: str, best: Subset) -> None:
        names = self._candidates.names
        self._progress.update(detail=f"{work}, best so far {listed([names[place] for place in best], 3)}")
