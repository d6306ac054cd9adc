"""`oecplan.score`"""

from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from ..core.wording import counted, figure_text
from ..graph import result
from ..planner.catalog import DEFAULT_GAP_PCT
from ..report import score as scoring
from ..scenario.mission import Mission
from .arguments import Changes, PathLike, as_path, check_kinds, override_texts
from .calls import calling
from .display import MOST_ROWS, Card, Line, Shown
from .inputs import Inputs, Labels, ScenarioLike
from .result import Result, outcome_lines, values_of
from .tables import frame_of

_FIGURES = ("delivered", "rejected", "delivered_value", "saving_pct", "latency_s", "cost", "carbon_kg")


@dataclass(frozen=True, eq=False, repr=False)
class Scorecard(Shown, scoring.Scorecard):
    """The verdict on some routes. It has `valid`, `breaches`, `table()`, and the routes as a `result`."""

    result: Result | None
    row_labels: Labels | None = None  # if the routes were a DataFrame

    def table(self) -> pd.DataFrame:
        """The routes' figures above those of the planners. If the routes are not valid, their breaches instead."""
        if self.result is None:
            return self._breach_table()
        summaries = {"yours": self.result.summary()} | {name: each.summary() for name, each in self.yardsticks.items()}
        rows = [{"routes": name} | {key: each[key] for key in _FIGURES} for name, each in summaries.items()]
        return frame_of(rows)

    def _breach_table(self) -> pd.DataFrame:
        """With the `lines` of a file, or the `rows` of a DataFrame."""
        table = pd.DataFrame(self.summary()["breaches"], dtype=object)  # or a route's number could become a float
        if self.row_labels is not None:
            table["rows"] = [[self.row_labels[line] for line in lines] for lines in table.pop("lines")]
        return table

    def _card(self) -> Card:
        if self.result is None:
            breaches = [(breach.kind, breach.message) for breach in self.breaches[:MOST_ROWS]]
            faults = counted(len(self.breaches), "time")
            return Card(f"The routes break a rule {faults}", [*breaches, *(("Hint", hint) for hint in self.hints)])
        others = [_yardstick(name, each) for name, each in self.yardsticks.items()]
        return Card("The routes keep every rule", [*outcome_lines(self.result.summary()), *others])


def _yardstick(planner: str, plan: result.Result) -> Line:
    summary = plan.summary()
    figure = summary["objective_value"]
    reached = "" if figure is None else f"{summary['objective']} {figure_text(summary['objective'], figure)}, "
    return planner, f"{reached}{summary['delivered']:,} delivered"


def score(
    scenario: ScenarioLike | Mission,
    routes: PathLike | pd.DataFrame | result.Result,
    *,
    set: Changes | None = None,
    time_limit_s: float | None = None,
    gap_pct: float = DEFAULT_GAP_PCT,
    compare: bool = True,
    verbose: bool = False,
) -> Scorecard:
    """Verifies routes from any scheduler and, if they keep every rule, compares them with the planners'.

    Args:
        scenario: As for `plan`, but not a stored scenario.
        routes: A DataFrame or a file with the columns of routes.csv or timeline.csv, a plan folder or a result.
        set: Changes to the scenario, such as {"satellite.alpha": 6}.
        time_limit_s: When `gsesh` and `optimal`, together, must end with their best plans so far.
        gap_pct: How many points from its bounds the plan of `optimal` is good enough.
        compare: Whether to run those planners. Without them there are no bounds.
        verbose: Whether to print each stage of the work.

    Returns:
        The verdict. Routes that break a rule are no error: they are not `valid`.
    """
    check_kinds(time_limit_s=time_limit_s, gap_pct=gap_pct)
    with calling(verbose) as (inputs, progress):
        path = _file_of(routes, inputs)
        card = scoring.score_routes(
            scenario if isinstance(scenario, Mission) else inputs.scenario(scenario),
            path,
            overrides=override_texts(set, inputs),
            time_limit_s=time_limit_s,
            gap_pct=gap_pct,
            compare=compare,
            progress=progress,
        )
        card = replace(
            card,
            path=Path(inputs.without_files(str(card.path))),
            result=card.result and Result.of(card.result),
            yardsticks={name: Result.of(each) for name, each in card.yardsticks.items()},
        )
        return Scorecard(**values_of(card), row_labels=inputs.labels(path))


def _file_of(routes: PathLike | pd.DataFrame | result.Result, inputs: Inputs) -> Path:
    if isinstance(routes, pd.DataFrame):
        return Path(inputs.table(routes, "routes"))
    if isinstance(routes, result.Result):
        return inputs.plan_folder(routes)  # whose edits and past are scored with it
    return as_path(routes)
