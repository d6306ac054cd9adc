"""What `choose` answers with."""

from dataclasses import dataclass
from typing import Any

from ...graph.plan import Stop
from ...graph.result import Result
from ..storing import Outcome
from .search import Method

# The keys of a plan's summary that each step has too.
STEP_KEYS = (
    "delivered",
    "rejected",
    "delivered_value",
    "objective_value",
    "saving_pct",
    "latency_s",
    "cost",
    "carbon_kg",
)
_CHANGES = {"added_value": "delivered_value", "objective_change": "objective_value"}


@dataclass(frozen=True)
class Step:
    """The plan with the first `count` of the chosen."""

    count: int
    added: str | None  # the last of them; None where there are none
    summary: dict[str, Any] | None  # None if there was no time to plan it


@dataclass(frozen=True)
class Choice:
    outcome: Outcome  # the chosen plan, and where it is stored
    noun: str  # "station" or "processor"
    chosen: tuple[str, ...]  # in the scenario's order
    candidates: int
    subsets: int  # of the chosen size
    method: Method
    proven_best: bool  # that no other subset has a better plan than this one
    stopped: Stop | None  # "time_limit" or "interrupted", if the search was cut short
    value_bound: float  # with every candidate allowed; no subset delivers more
    objective_bound: float  # and none that delivers as much as the chosen has a better figure
    steps: tuple[Step, ...]

    @property
    def result(self) -> Result:
        """The chosen plan."""
        return self.outcome.result

    def rows(self) -> list[dict[str, Any]]:
        """The steps as a table. Each says what it adds to the one before, where both have a figure."""
        rows = []
        before = None if self.steps[0].count == 0 else self._without_stations()
        for step in self.steps:
            figures = {key: step.summary[key] if step.summary else None for key in STEP_KEYS}
            changes = {name: _change(before and before[key], figures[key]) for name, key in _CHANGES.items()}
            rows.append({"count": step.count, "added": step.added} | figures | changes)
            before = figures
        return rows

    def _without_stations(self) -> dict[str, Any]:
        """Nothing is delivered, saved or paid, and so there is no mean latency."""
        return {"delivered_value": 0, "objective_value": None if self.result.mission.objective == "latency" else 0.0}

    def summary(self) -> dict[str, Any]:
        """The plan's summary, with `chosen` and `choice`."""
        return self.result.summary() | {
            "chosen": list(self.chosen),
            "choice": {
                "of": f"{self.noun}s",
                "candidates": self.candidates,
                "subsets": self.subsets,
                "method": self.method,
                "proven_best": self.proven_best,
                "stopped": self.stopped,
                "delivered_value_bound": self.value_bound,
                "objective_bound": self.objective_bound,
                "steps": self.rows(),
            },
        }


def _change(before: Any, after: Any) -> float | None:
    """Without the noise of subtracting."""
    return None if before is None or after is None else round(after - before, 9)
