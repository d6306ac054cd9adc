"""`oecplan sweep`"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from rich.table import Table
from rich.text import Text

from ..core.errors import OecplanError
from ..planner.catalog import DEFAULT_GAP_PCT, DEFAULT_PLANNER, PLANNERS
from .console import out, print_table
from .messages import printable, say
from .progress import show_progress

if TYPE_CHECKING:
    from ..planner.sweep.points import Point
    from ..planner.sweep.result import Sweep

Jobs = Annotated[int | None, typer.Option(metavar="N", help="Worker processes. The default is one for each core.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")]

_SHOWN = 5
_FIGURE_WIDTH = 9  # roughly, with its padding
_VERBS = {"saving": "saves", "latency": "has a latency of", "cost": "costs", "carbon": "emits"}


def sweep(
    scenario: Annotated[
        str, typer.Argument(metavar="SCENARIO", help="A TOML file, or a bundled example such as paper or paper-small.")
    ],
    vary: Annotated[
        list[str],
        typer.Option(metavar="KEY=VALUES", help="A scenario key and its values: 0..50, 0..1:0.25 or a,b. Repeatable."),
    ],
    folder: Annotated[Path, typer.Option("--out", metavar="DIR", help="Write sweep.csv and sweep.png here.")],
    planners: Annotated[
        list[str] | None,
        typer.Option(
            "--planner", metavar="NAME", help=f"One of {', '.join(PLANNERS)}; {DEFAULT_PLANNER} if none. Repeatable."
        ),
    ] = None,
    overrides: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change a key at every point. Repeatable.")
    ] = None,
    time_limit_s: Annotated[
        float | None,
        typer.Option("--time-limit", metavar="SECONDS", help="How long a planner may search at each point."),
    ] = None,
    gap_pct: Annotated[
        float,
        typer.Option("--gap", metavar="POINTS", help="How close to its bound a plan of optimal is good enough."),
    ] = DEFAULT_GAP_PCT,
    timeline: Annotated[bool, typer.Option("--timeline", help="Plan each point as a schedule in seconds.")] = False,
    plot: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COLUMN", help="Draw this column of sweep.csv, such as cost, in place of the objective. Repeatable."
        ),
    ] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Plan a grid of settings and name the best. The same command resumes an interrupted sweep."""
    from ..planner.sweep.run import run_sweep
    from ..report.sweep_columns import check_plot, column_name
    from ..report.sweep_files import check_replaceable, write_sweep

    folder = folder.expanduser()
    check_replaceable(folder)
    columns = [column_name(text) for text in plot or ()]
    if columns:
        check_plot(scenario, vary, columns, planners=planners or (), overrides=overrides or (), timeline=timeline)
    with resumable(), show_progress() as progress:
        result = run_sweep(
            scenario,
            vary,
            folder,
            planners=planners or (),
            overrides=overrides or (),
            time_limit_s=time_limit_s,
            gap_pct=gap_pct,
            timeline=timeline,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
        written = write_sweep(result, folder, plot=columns)
    _print_ranking(result, columns)
    out.print(Text.assemble(("Files: ", "bold"), printable(", ".join(map(str, written)))), soft_wrap=True)
    for point in result.failed[:_SHOWN]:
        say(f"{point.label}: {point.error}", "Failed", "bold red")
    if result.failed:
        raise OecplanError(
            f"{len(result.failed):,} of {len(result.points):,} points failed; see the error column of {written[0]}. "
            "The same command retries them."
        )


@contextmanager
def resumable() -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        say("The finished points are kept. Run the same command to resume.", "Interrupted", "bold yellow")
        raise


def _print_ranking(result: "Sweep", plotted: list[str]) -> None:
    from ..graph.figures import OBJECTIVE_KEYS
    from ..planner.sweep.grid import value_text
    from ..planner.sweep.result import merit

    if not (ranked := result.ranked()):
        return
    objective, summaries = result.ranked_by, [point.summary for point in ranked if point.summary]
    weighs = any(summary["offered_value"] != summary["services"] for summary in summaries)
    also_plotted = [name for name, key in OBJECTIVE_KEYS.items() if key in plotted]
    figures = _figures(summaries[:_SHOWN], [objective, *result.objectives, *also_plotted], weighs)
    table = Table(box=None, pad_edge=False)
    is_crowded = sum(len(key) + 2 for key in result.keys) + _FIGURE_WIDTH * (len(figures) + 1) > out.width
    for key in result.keys:
        heading = key.replace(".", ".\n") if is_crowded else key
        table.add_column(printable(heading), justify="right", overflow="fold")
    for heading in ("planner", *figures):
        table.add_column(heading, justify="right", no_wrap=True)
    for point, *cells in zip(ranked[:_SHOWN], *figures.values(), strict=True):
        table.add_row(*(printable(value_text(value)) for value in point.settings.values()), point.planner, *cells)
    say("")
    order = f"by share {'of value ' * weighs}delivered and then by {objective}"
    reason = ", as their objectives differ" if result.objectives[1:] else ""
    out.print(f"The best {table.row_count} of {len(result.points):,} points, {order}{reason}:")
    print_table(table)
    out.print()
    _print_point("Best", ranked[0], objective)
    for name in result.objectives:
        extreme = max(ranked, key=lambda point: merit(point, name))
        if extreme is not ranked[0]:
            _print_point("Highest saving" if name == "saving" else f"Lowest {name}", extreme, name)


def _figures(summaries: list[dict[str, Any]], objectives: list[str], weighs: bool) -> dict[str, list[str]]:
    """The ranking's columns, by heading."""
    from ..core.wording import percent
    from ..graph.figures import OBJECTIVE_KEYS
    from ..report.columns import change_column, figure_column

    columns = {}
    if weighs:
        columns["value"] = [percent(100 * each["delivered_value"] / each["offered_value"]) for each in summaries]
    for name in objectives:
        columns[name] = figure_column(name, [each[OBJECTIVE_KEYS[name]] for each in summaries])
        if name == "saving":
            columns["total energy"] = change_column([each["total_energy_change_pct"] for each in summaries])
    columns["rejected"] = [f"{each['rejected']:,}" for each in summaries]
    is_timeline = summaries[0]["timeline"]
    if not is_timeline or any(each["delivered_bound"] is not None for each in summaries):
        columns["status"] = [each["status"] for each in summaries]
    if is_timeline and set(objectives) == {"saving"}:
        columns["by cycles"] = [f"{each['by_cycles_saving_pct']:.2f}%" for each in summaries]
    return columns


def _print_point(label: str, point: "Point", objective: str) -> None:
    from ..core.wording import figure_text
    from ..graph.figures import OBJECTIVE_KEYS

    summary = point.summary
    assert summary is not None
    figures = f"delivers {summary['delivered']:,} of {summary['services']:,}"
    if (figure := summary[OBJECTIVE_KEYS[objective]]) is not None:
        figures = f"{_VERBS[objective]} {figure_text(objective, figure)} and {figures}"
    out.print(Text.assemble((f"{label}: ", "bold"), printable(f"{point.label} {figures}")), soft_wrap=True)
