"""`oecplan.sweep`"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import pandas as pd

from ..core.errors import InputError
from ..core.wording import counted
from ..graph.figures import OBJECTIVE_KEYS
from ..planner.catalog import DEFAULT_GAP_PCT, DEFAULT_PLANNER
from ..planner.sweep import result
from ..planner.sweep.run import run_sweep
from ..report.sweep_columns import column_name, unknown_column
from .arguments import Changes, PathLike, as_path, check_kinds, override_texts, vary_texts
from .calls import calling, reworded
from .display import MOST_ROWS, Card, Shown, styled
from .flags import without_flags
from .inputs import ScenarioLike
from .result import values_of
from .tables import frame_of

if TYPE_CHECKING:
    import altair as alt


class Sweep(Shown, result.Sweep):
    """Every point of a sweep. It prints its best few, and has `table()`, `chart()` and `best`."""

    def table(self) -> pd.DataFrame:
        """The rows of sweep.csv: a column for each varied key, then the summary's."""
        return frame_of(self.rows())

    def chart(self, *columns: str) -> "alt.TopLevelMixin":
        """These columns of the table against the varied keys, as an Altair object. By default, the objective."""
        from ..report.figures.sweep_chart import sweep_chart

        if self.best is None:
            raise InputError("Every point failed, so there is nothing to draw. The error column of table() says why.")
        wanted, known = [column_name(str(column)) for column in columns], list(self.figures())
        for column in wanted:
            if column not in known:
                raise InputError(without_flags(str(unknown_column(column, known))))
        return styled(sweep_chart(self, columns=wanted))

    def _card(self) -> Card:
        title = f"A sweep of {counted(len(self.points), 'point')}"
        lines = [("Failed", f"{len(self.failed):,}; the first: {self.failed[0].error}")] if self.failed else []
        best = self.ranked()[:MOST_ROWS]
        if not best:
            return Card(title, lines)
        keys = ("planner", OBJECTIVE_KEYS[self.ranked_by], "rejected", "status")
        rows = [point.settings | {key: (point.summary or {})[key] for key in keys} for point in best]
        return Card(f"{title}. The best, by share delivered and then by {self.ranked_by}:", lines, pd.DataFrame(rows))


def sweep(
    scenario: ScenarioLike,
    vary: Changes,
    *,
    set: Changes | None = None,
    planner: str | Sequence[str] = DEFAULT_PLANNER,
    time_limit_s: float | None = None,
    gap_pct: float = DEFAULT_GAP_PCT,
    timeline: bool = False,
    out: PathLike | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    verbose: bool = False,
) -> Sweep:
    """Plans a scenario at every combination of some settings, in memory.

    Args:
        scenario: As for `plan`, but not a stored scenario.
        vary: The values of each key, such as {"satellite.alpha": range(51)}.
        set: Changes to the scenario at every point.
        planner: One or several. Each is run on every setting.
        time_limit_s: For each point.
        gap_pct: How many points from its bounds a plan of `optimal` is good enough.
        timeline: Whether to make each plan a schedule in seconds.
        out: A folder for sweep.csv and sweep.png. With one, the same call resumes an interrupted sweep.
        jobs: How many workers to run on this machine. By default, one for each core.
        scheduler: The address of a Dask scheduler, to use its workers instead.
        verbose: Whether to print each stage of the work.

    Returns:
        Every point. There is a warning if some failed.
    """
    from ..report.sweep_files import check_replaceable, write_sweep

    check_kinds(time_limit_s=time_limit_s, gap_pct=gap_pct, jobs=jobs)
    with calling(verbose) as (inputs, progress):
        folder = inputs.folder / "sweep" if out is None else as_path(out)
        check_replaceable(folder)
        swept = run_sweep(
            inputs.scenario(scenario),
            vary_texts(vary, inputs),
            folder,
            planners=[planner] if isinstance(planner, str) else planner,
            overrides=override_texts(set, inputs),
            time_limit_s=time_limit_s,
            gap_pct=gap_pct,
            timeline=timeline,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
        for point in swept.points:
            point.error = point.error and reworded(point.error, inputs)
            for key, value in point.settings.items():
                point.settings[key] = inputs.without_files(value) if isinstance(value, str) else value
        if out is not None:
            write_sweep(swept, folder)
        if swept.failed:
            progress.warn(f"{len(swept.failed):,} of {len(swept.points):,} points failed. See the error column.")
        return Sweep(**values_of(swept))
