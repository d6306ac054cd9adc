"""`oecplan.choose`"""

from dataclasses import replace
from typing import TYPE_CHECKING, cast

import pandas as pd

from ..planner.catalog import DEFAULT_GAP_PCT
from ..planner.choose import result, run
from ..report.choice_words import verdict_text
from ..scenario.names import listed
from .arguments import Changes, PathLike, as_path, check_kinds, override_texts
from .calls import calling
from .display import Card, Shown, styled
from .inputs import ScenarioLike
from .planning import kept
from .result import Result, outcome_lines, values_of
from .tables import frame_of

if TYPE_CHECKING:
    import altair as alt


class Choice(Shown, result.Choice):
    """The best few stations or processors. It has `chosen`, the `result` of planning with them, and `table()`."""

    @property
    def result(self) -> Result:
        return cast(Result, self.outcome.result)

    def table(self) -> pd.DataFrame:
        """The rows of choice.csv: what each of the chosen adds."""
        return frame_of(self.rows())

    def chart(self) -> "alt.TopLevelMixin":
        """That table as an Altair object."""
        from ..report.figures.choice_chart import choice_chart

        return styled(choice_chart(self))

    def save(self, folder: PathLike) -> None:
        """Writes the chosen plan's folder, with choice.csv and choice.png."""
        from ..report.choice_files import write_choice

        with calling():
            write_choice(self, as_path(folder))

    def _card(self) -> Card:
        title = f"{len(self.chosen):,} of {self.candidates:,} {self.noun}s: {verdict_text(self)}"
        return Card(title, [("Chosen", listed(self.chosen, 8)), *outcome_lines(self.result.summary())])


def choose(
    scenario: ScenarioLike,
    *,
    stations: int | None = None,
    processors: int | None = None,
    set: Changes | None = None,
    time_limit_s: float | None = None,
    gap_pct: float = DEFAULT_GAP_PCT,
    db: bool = True,
    jobs: int | None = None,
    scheduler: str | None = None,
    verbose: bool = False,
) -> Choice:
    """Chooses the stations to rent, or the satellites to carry a processor, and plans with them.

    Args:
        scenario: As for `plan`.
        stations: How many of the scenario's stations to keep.
        processors: Or else, how many of the satellites that have cores keep them.
        set: Changes to the scenario, such as {"objective": "cost"}.
        time_limit_s: When the whole search must end with the best choice so far.
        gap_pct: How many points from its bounds a plan is good enough.
        db: Whether to store the chosen plan in Neo4j.
        jobs: How many workers to run on this machine. By default, one for each core.
        scheduler: The address of a Dask scheduler, to use its workers instead.
        verbose: Whether to print each stage of the work.
    """
    check_kinds(time_limit_s=time_limit_s, gap_pct=gap_pct, jobs=jobs)
    with calling(verbose) as (inputs, progress):
        choice = run.choose(
            inputs.scenario(scenario),
            stations=stations,
            processors=processors,
            overrides=override_texts(set, inputs),
            time_limit_s=time_limit_s,
            gap_pct=gap_pct,
            jobs=jobs,
            scheduler=scheduler,
            use_db=db,
            progress=progress,
        )
        outcome = replace(choice.outcome, result=kept(choice.outcome, progress))
        return Choice(**values_of(replace(choice, outcome=outcome)))
