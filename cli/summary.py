"""A plan's summary, laid out for a person."""

from collections.abc import Iterator
from typing import Any

from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from ..core.wording import amount, bound_percent, change_percent, counted, figure_text, percent
from ..graph.figures import OBJECTIVE_KEYS
from ..graph.plan import STOPS, ByCycles
from ..graph.result import Result
from ..report.breakdown import Breakdown, break_down, cause_text, count_stages, kind_of_plan, past_text
from ..report.traits import has_priorities, has_stages, is_plain
from . import summary_tables as tables
from .console import out, print_table
from .messages import printable
from .summary_tables import LABEL_WIDTH, aligned

Line = tuple[str, RenderableType]  # a label, and what stands beside it
_GAP: Line = "", ""


def print_summary(result: Result, places: dict[str, str]) -> None:
    """`places` are labelled lines on where the plan is kept. They are never wrapped, so they can be copied."""
    summary, parts = result.summary(), break_down(result)
    out.print(_title(result), end="\n\n")
    _print_lines(_outcome(result, summary, parts))
    if summary["products"]:
        out.print()
        print_table(tables.product_table(summary["products"]))
    if summary["stations"] and summary["delivered"] and not is_plain(result.mission):
        out.print()
        print_table(tables.station_table(summary["stations"]))
    _print_lines(_details(result, summary, parts))
    for label, place in places.items():
        out.print(Text.assemble((label.ljust(LABEL_WIDTH), "bold"), printable(place)), soft_wrap=True)


def _title(result: Result) -> Text:
    mission = result.mission
    title = Text.assemble((printable(mission.name), "bold"), " planned by ", (result.plan.planner, "bold"))
    if result.plan.is_timeline:
        title.append(" as a timeline")
    size = {"satellite": len(mission.satellites), "cycle": mission.horizon.cycles, "service": mission.groups.services}
    counts = ", ".join(counted(number, noun) for noun, number in size.items())
    gap = " " if title.cell_len + len(f": {counts}") <= out.width else "\n"
    return title + f":{gap}{counts}"


def _print_lines(lines: Iterator[Line]) -> None:
    table = Table.grid()
    table.add_column(width=LABEL_WIDTH, style="bold")
    table.add_column(overflow="fold")
    for line in lines:
        table.add_row(*line)
    print_table(table)


def _outcome(result: Result, summary: dict[str, Any], parts: Breakdown) -> Iterator[Line]:
    mission, plan = result.mission, result.plan
    if plan.past:
        yield "Continues", printable(past_text(result))
    yield mission.objective.title(), _objective(result, summary)
    if mission.objective == "saving":
        yield from _energy_change(summary)
    if has_priorities(mission):
        yield "Value", _value(summary)
    yield "Delivered", f"{summary['delivered']:,} of {summary['services']:,}"
    reasons = [f"{count:,}: {cause_text(plan, cause)}" for cause, count in parts.rejected_by_cause.items()]
    # Where priorities differ, it is the value that the search bounds.
    if summary["rejected"] and (most := summary["delivered_bound"]) is not None and not has_priorities(mission):
        reasons.append(f"proven: no {kind_of_plan(summary)} rejects fewer than {summary['services'] - most:,}")
    yield "Rejected", Text("\n".join(reasons), "yellow") if reasons else "none"
    if summary["passes"] is not None:
        yield "Passes", _passes(summary)
    if plan.stopped in STOPS:
        yield "Stopped", f"because {STOPS[plan.stopped]}"
    if plan.by_cycles:
        yield "By cycles", _by_cycles(plan.by_cycles)
    else:
        yield "By cycles", "this plan ignores order within a cycle; --timeline plans in seconds"
    others = [name for name, key in OBJECTIVE_KEYS.items() if name != mission.objective and summary[key] is not None]
    if others and not is_plain(mission):
        yield _GAP
        for name in others:
            yield name.title(), f"{figure_text(name, summary[OBJECTIVE_KEYS[name]])} {_meaning(name, result)}"
            if name == "saving":
                yield from _energy_change(summary)


def _energy_change(summary: dict[str, Any]) -> Iterator[Line]:
    """It stands under the saving, which counts only the ground."""
    if summary["delivered"] and (change_pct := summary["total_energy_change_pct"]) is not None:
        yield "", f"change in total energy, satellites included: {change_percent(change_pct)}"


def _objective(result: Result, summary: dict[str, Any]) -> Text:
    name, figure, bound = summary["objective"], summary["objective_value"], summary["objective_bound"]
    if figure is None:
        return Text("none, as nothing is delivered")
    text = Text.assemble((figure_text(name, figure), "bold green"), f" {_meaning(name, result)}")
    if summary["status"] == "optimal":
        proof = "proven optimal for this past" if result.plan.past else "proven optimal"
        text.append(f", {proof}" if LABEL_WIDTH + text.cell_len + len(f", {proof}") <= out.width else f",\n{proof}")
    elif bound is not None:
        side = "upper" if name == "saving" else "lower"
        scope = " for this past" if result.plan.past else " for timelines" if summary["timeline"] else ""
        text.append(f"\nproven {side} bound{scope}: {figure_text(name, bound, bound=True)}")
    return text


def _meaning(objective: str, result: Result) -> str:
    if objective == "latency":
        return f"from image to ground, {'averaged by priority' if has_priorities(result.mission) else 'on average'}"
    if objective == "cost":
        return "for the time at stations" if result.passes is None else "for the minutes booked"
    if objective == "carbon":
        return "from processing on the ground"
    # A rejected service costs no ground energy either, so only a full delivery makes this a share of energy.
    if not result.plan.rejections:
        return "of the ground's processing energy"
    return (
        "of all processing is done in orbit" if has_stages(result.mission) else "of the raw data is processed in orbit"
    )


def _value(summary: dict[str, Any]) -> str:
    delivered, offered, most = (summary[key] for key in ("delivered_value", "offered_value", "delivered_value_bound"))
    text = f"{delivered:,} of {offered:,} delivered, as a sum of priorities"
    if most is None or delivered == offered:
        return text
    return f"{text}\nproven: no {kind_of_plan(summary)} delivers more{'' if most == delivered else f' than {most:,}'}"


def _passes(summary: dict[str, Any]) -> str:
    text = f"{summary['passes']:,}, booked for {amount(summary['booked_min'])} min"
    return text if summary["cost"] is None else f"{text}, at a cost of {figure_text('cost', summary['cost'])}"


def _by_cycles(figures: ByCycles) -> str:
    text = f"{percent(figures.saving_pct, 2)} saved and {figures.delivered:,} delivered, if order in a cycle is ignored"
    if figures.saving_bound_pct is not None and figures.saving_bound_pct > figures.saving_pct + 1e-6:
        text += f"\nproven upper bound by cycles: {bound_percent(figures.saving_bound_pct)}"
    return text


def _details(result: Result, summary: dict[str, Any], parts: Breakdown) -> Iterator[Line]:
    if summary["delivered"]:
        stages = count_stages(result)
        staged = len(stages) > len({stage.product for stage in stages})
        yield _GAP
        yield "Processed", aligned(tables.place_rows(parts, summary["delivered"], staged=staged))
        if staged:
            yield "Stages", aligned(tables.stage_rows(stages))
        if parts.by_satellite:
            busiest = [f"{printable(name)} ({count:,})" for name, count in list(parts.by_satellite.items())[:3]]
            yield "Busiest", ", ".join(busiest)
        yield _GAP
        yield "Energy", aligned(tables.energy_rows(parts, summary))
    if result.charge:
        yield _GAP
        yield "Batteries", aligned(tables.wear_rows(result.charge, result.graph.satellites))
    yield _GAP
    if result.edits:
        yield "Edits", f"{counted(len(result.edits), 'value')} changed in Cypher; --reload undoes that"
    if result.seconds:
        yield "Time", _time(result.seconds)


def _time(seconds: dict[str, float]) -> str:
    """Lines break between stages only, which Rich's own wrapping would not keep to."""
    stages = [f"{stage} {taken:.1f}," for stage, taken in seconds.items() if stage != "total" and taken >= 0.05]
    lines = [f"{seconds.get('total', sum(seconds.values())):.1f} s"]
    if stages:
        stages[0] = f"({stages[0]}"
        stages[-1] = f"{stages[-1][:-1]})"
    for stage in stages:
        if LABEL_WIDTH + len(f"{lines[-1]} {stage}") <= out.width:
            lines[-1] += f" {stage}"
        else:
            lines.append(stage)
    return "\n".join(lines)
