"""Ranks subsets by estimates, with as little work as it can.

A subset is *screened* at the prices of a similar one, which bounds it. The most promising are then *estimated*, from
that one's paths and prices. Work goes out in waves whose size never depends on the number of workers, so every
machine makes the same choice.
"""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import partial

from ...core.progress import Progress
from ...graph.objective import Score
from ..budget import Budget
from .candidates import Subset
from .crew import Crew
from .dossiers import Dossiers
from .effort import Effort
from .relax import CLOSE_MERIT, Finding, Goal, relax_merit, relax_value, screen
from .trial import Legacy

SCREENS_FOR_A_JOB = 6


class Judge:
    def __init__(self, dossiers: Dossiers, effort: Effort, crew: Crew, progress: Progress) -> None:
        self._dossiers = dossiers
        self._candidates = dossiers.candidates
        self._objective = dossiers.objective
        self._effort = effort
        self._crew = crew
        self._progress = progress

    def rank(
        self,
        subsets: Sequence[Subset],
        similar: Subset,
        budget: Budget,
        *,
        screening: Budget | None = None,
        thorough: bool = False,
    ) -> list[Subset]:
        """The subsets, with the best by its estimates first and the others in order of their promise.

        Args:
            subsets: A tie goes to the earlier, and so does everything if there is no time.
            similar: Its paths and prices are where the others start.
            budget: For all of them.
            screening: A longer budget, for the screening alone.
            thorough: Whether to estimate all that no bound rules out, and not only the most promising.
        """
        if len(subsets) == 1 or not len(self._objective.count):
            return list(subsets)
        dossiers = self._dossiers
        starts = dict(dossiers[similar].legacies)
        self._screen(subsets, starts, int(dossiers[similar].estimates.get(Goal.VALUE, 0)), screening or budget)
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

    def _screen(self, subsets: Sequence[Subset], starts: Mapping[Goal, Legacy], rival: int, budget: Budget) -> None:
        lots = [subsets[first : first + SCREENS_FOR_A_JOB] for first in range(0, len(subsets), SCREENS_FOR_A_JOB)]
        done = 0
        jobs = [partial(screen, self._candidates, lot, starts, rival) for lot in lots]
        for place, proofs in self._crew.run(jobs, budget):
            for subset, proof in zip(lots[place], proofs, strict=False):
                self._dossiers[subset].bounds.adopt(proof)
                self._dossiers[subset].screened = True
            done += len(proofs)
            self._progress.update(detail=f"screened {done:,} of {len(subsets):,}")

    def _line_up(self, goal: Goal, subsets: Sequence[Subset], similar: Subset) -> list[Subset]:
        """The most promising first, though those that drop different members of `similar` take turns.

        Its prices say well what a newcomer brings, but not what is lost with a member.
        """
        dossiers = self._dossiers

        def promise(subset: Subset) -> tuple[bool, float, float]:
            return dossiers[subset].screened, dossiers[subset].hope(goal), dossiers[subset].hope(Goal.MERIT)

        order = sorted(subsets, key=promise, reverse=True)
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
        dossiers = self._dossiers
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
                self._progress.update(detail=f"estimated {tried:,}, best so far {self._candidates.label(leader)}")
            if leader == before and leader is not None and tried >= self._effort.shortlist and not thorough:
                break
        return order if leader is None else [leader, *(subset for subset in order if subset != leader)]

    def _leader(self, goal: Goal, subsets: Sequence[Subset], budget: Budget) -> Subset | None:
        """Among those with an estimate."""
        leader = None
        for subset in subsets:
            estimate = self._dossiers[subset].estimates.get(goal)
            if estimate is not None and (leader is None or estimate > self._to_beat(goal, leader, budget)):
                leader = subset
        return leader

    def _to_beat(self, goal: Goal, leader: Subset, budget: Budget) -> float:
        """Estimates of merit are noisy, so a rival must be better by a margin."""
        estimate = self._dossiers[leader].estimates[goal]
        if goal is Goal.VALUE:
            return estimate
        return estimate + CLOSE_MERIT * budget.aim_pct / 100 * self._objective.whole_merit(Score(0, estimate))

    def _estimate_values(
        self, subsets: Sequence[Subset], starts: Mapping[Goal, Legacy], rival: int, budget: Budget
    ) -> None:
        jobs = {
            subset: partial(relax_value, self._candidates, subset, starts.get(Goal.VALUE), rival)
            for subset in subsets
            if Goal.VALUE not in self._dossiers[subset].estimates
        }
        self._record(Goal.VALUE, jobs, budget)

    def _estimate_merits(
        self, subsets: Sequence[Subset], starts: Mapping[Goal, Legacy], rival: float | None, budget: Budget
    ) -> None:
        jobs = {}
        for subset in subsets:
            dossier = self._dossiers[subset]
            if Goal.VALUE in dossier.estimates and Goal.MERIT not in dossier.estimates:
                start = starts.get(Goal.MERIT, dossier.legacies[Goal.VALUE])
                value = int(dossier.estimates[Goal.VALUE])
                jobs[subset] = partial(relax_merit, self._candidates, subset, start, value, rival)
        self._record(Goal.MERIT, jobs, budget)

    def _record(self, goal: Goal, jobs: Mapping[Subset, Callable[[Budget], Finding]], budget: Budget) -> None:
        subsets = list(jobs)
        for place, (proof, estimate, legacy) in self._crew.run(list(jobs.values()), budget):
            dossier = self._dossiers[subsets[place]]
            dossier.bounds.adopt(proof)
            if estimate is not None and legacy is not None:
                dossier.estimates[goal], dossier.legacies[goal] = estimate, legacy
