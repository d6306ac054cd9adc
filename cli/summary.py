"""A plan's summary, laid out for a person."""

import math
from collections.abc import Iterator
from typing import Any

from rich.table import Table
from rich.text import Text

from ..core.wording import bound_percent, counted, percent
from ..graph.battery import Charge
from ..graph.plan import STOPS, ByCycles
from ..graph.result import Result
from ..report.breakdown import Breakdown, break_down, cause_text
from .console import out, print_table
from .messages import printable

_J_PER_KWH = 3.6e6
_LABEL_WIDTH = 11


def print_summary(result: Result, places: dict[str, str]) -> None:
    """`places` are labelled lines on where the plan is kept. They are never wrapped, so they can be copied."""
    summary, parts, mission = result.summary(), break_down(result), result.mission
    title = Text.assemble((printable(mission.name), "bold"), " planned by ", (result.plan.planner, "bold"))
    if result.plan.is_timeline:
        title.append(" as a timeline")
    size = {"satellite": len(mission.satellites), "cycle": mission.horizon.cycles, "service": summary["services"]}
    counts = ", ".join(counted(number, noun) for noun, number in size.items())
    gap = " " if title.cell_len + len(f": {counts}") <= out.width else "\n"
    out.print(title + f":{gap}{counts}", end="\n\n")

    table = Table.grid()
    table.add_column(width=_LABEL_WIDTH, style="bold")
    table.add_column(overflow="fold")
    table.add_row("Saving", _saving(summary))
    table.add_row("Delivered", f"{summary['delivered']:,} of {summary['services']:,}")
    reasons = [f"{count:,}: {cause_text(result.plan, cause)}" for cause, count in parts.rejected_by_cause.items()]
    if summary["rejected"] and (most := summary["delivered_bound"]) is not None:
        reasons.append(f"proven: no plan rejects fewer than {summary['services'] - most:,}")
    table.add_row("Rejected", Text("\n".join(reasons), "yellow") if reasons else "none")
    if result.plan.stopped in STOPS:
        table.add_row("Stopped", f"because {STOPS[result.plan.stopped]}")
    if result.plan.by_cycles:
        table.add_row("By cycles", _by_cycles(result.plan.by_cycles))
    if summary["delivered"]:
        table.add_row()
        table.add_row("Processed", _figures(_work(parts, summary["delivered"])))
        if parts.by_satellite:
            busiest = [f"{printable(name)} ({count:,})" for name, count in list(parts.by_satellite.items())[:3]]
            table.add_row("Busiest", ", ".join(busiest))
        table.add_row()
        table.add_row("Energy", _figures(_energy(parts, summary["ground_energy_j"])))
    if result.charge:
        table.add_row()
        table.add_row("Batteries", _figures(_wear(result.charge, result.graph.satellites)))
    table.add_row()
    if result.edits:
        table.add_row("Edits", f"{counted(len(result.edits), 'value')} changed in Cypher; --reload undoes that")
    if result.seconds:
        table.add_row("Time", _time(result.seconds))
    print_table(table)
    for label, place in places.items():
        out.print(Text.assemble((label.ljust(_LABEL_WIDTH), "bold"), printable(place)), soft_wrap=True)


def _saving(summary: dict[str, Any]) -> Text:
    # A rejected service costs no ground energy either, so only a full delivery makes this a share of energy.
    meaning = "of the raw data is processed in orbit" if summary["rejected"] else "of the ground's processing energy"
    text = Text.assemble((percent(summary["saving_pct"], 2), "bold green"), f" {meaning}")
    if summary["status"] == "optimal":
        text.append(", proven optimal")
    elif summary["saving_bound_pct"] is not None:
        text.append(f"\nproven upper bound: {bound_percent(summary['saving_bound_pct'])}")
    return text


def _by_cycles(figures: ByCycles) -> str:
    text = f"{percent(figures.saving_pct, 2)} saved and {figures.delivered:,} delivered, if order in a cycle is ignored"
    if figures.saving_bound_pct is not None and figures.saving_bound_pct > figures.saving_pct + 1e-6:
        text += f"\nproven upper bound by cycles: {bound_percent(figures.saving_bound_pct)}"
    return text


def _wear(charge: Charge, names: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    for label, values, text in (
        ("depth of discharge", charge.depth_pct, percent(float(charge.depth_pct.max()))),
        ("equivalent full cycles", charge.full_cycles, f"{charge.full_cycles.max():,.2f}"),
    ):
        yield label, text, f"at most, on {printable(names[int(values.argmax())])}" if values.any() else ""


def _work(parts: Breakdown, delivered: int) -> Iterator[tuple[str, ...]]:
    for place, count in (
        ("on the source satellite", parts.on_source),
        ("on another satellite", parts.on_other),
        ("on the ground", parts.on_ground),
    ):
        yield place, f"{count:,}", percent(100 * count / delivered, 1)


def _energy(parts: Breakdown, ground_j: float) -> Iterator[tuple[str, ...]]:
    total_j = ground_j + parts.process_j + parts.transmit_j
    largest_kwh = max(total_j, parts.all_on_ground_j) / _J_PER_KWH
    decimals = max(2, 3 - math.floor(math.log10(largest_kwh))) if largest_kwh > 0 else 2
    for use, energy_j, remark in (
        ("processing on the ground", ground_j, ""),
        ("processing in orbit", parts.process_j, ""),
        ("transmitting", parts.transmit_j, ""),
        ("total", total_j, ""),
        ("if all ran on the ground", parts.all_on_ground_j, "plus transmitting"),
    ):
        yield use, f"{energy_j / _J_PER_KWH:,.{decimals}f} kWh", remark


def _figures(rows: Iterator[tuple[str, ...]]) -> Table:
    table = Table.grid(padding=(0, 2))
    table.add_column(min_width=24)
    table.add_column(justify="right", min_width=11)
    table.add_column(justify="right", overflow="fold")
    for row in rows:
        table.add_row(*row)
    return table


def _time(seconds: dict[str, float]) -> str:
    stages = [f"{stage} {taken:.1f}" for stage, taken in seconds.items() if stage != "total" and taken >= 0.05]
    total = f"{seconds.get('total', sum(seconds.values())):.1f} s"
    return f"{total} ({', '.join(stages)})" if stages else total
