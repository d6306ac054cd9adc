"""The tables in a plan's printed summary: products, stations, processing, energy and batteries."""

from collections.abc import Iterable, Iterator
from typing import Any, TypeVar

from rich.table import Column, Table

from ..core.wording import energy_column, percent
from ..graph.battery import Charge
from ..graph.figures import OBJECTIVE_KEYS
from ..report.breakdown import Breakdown, StageCount
from ..report.columns import duration_column, figure_column
from .messages import printable

LABEL_WIDTH = 11
MOST_ROWS = 8

T = TypeVar("T")
Row = tuple[str, ...]
Figures = dict[str, Any]


def product_table(products: dict[str, Figures]) -> Table:
    """The most urgent come first."""
    rows = _cut(list(products.values()))
    columns = {
        "delivered": [f"{row['delivered']:,}" for row in rows],
        "rejected": [f"{row['rejected']:,}" for row in rows],
        **_objective_columns(rows),
    }
    return _by_name("Product", list(products), columns, "")


def station_table(stations: dict[str, Figures]) -> Table:
    """Those that received anything, the busiest first."""
    used = [name for name in stations if stations[name]["delivered"]]
    used.sort(key=lambda name: -stations[name]["sending_s"])
    rows = _cut([stations[name] for name in used])
    decimals = 0 if rows[0]["received_mb"] >= 1000 else 2
    columns = {"services": [f"{row['delivered']:,}" for row in rows]}
    if rows[0]["passes"] is None:
        columns["received"] = [f"{row['received_mb']:,.{decimals}f} Mb" for row in rows]
    else:  # there is no room for all
        columns["passes"] = [f"{row['passes']:,}" for row in rows]
        columns["booked"] = duration_column([60 * row["booked_min"] for row in rows])
    columns["sending"] = duration_column([row["sending_s"] for row in rows])
    columns |= _objective_columns(rows)
    unused = [name for name in stations if name not in used]
    who = ", ".join(unused) if len(unused) <= 3 else f"{len(unused):,} other stations"
    return _by_name("Station", used, columns, f"{who} received nothing." if unused else "")


def _cut(rows: list[T]) -> list[T]:
    """A line that says "and 1 more" would save nothing."""
    return rows[:MOST_ROWS] if len(rows) > MOST_ROWS + 1 else rows


def _objective_columns(rows: list[Figures]) -> dict[str, list[str]]:
    """Those that any row has a figure for."""
    values = {name: [row.get(key) for row in rows] for name, key in OBJECTIVE_KEYS.items()}
    return {name: figure_column(name, each) for name, each in values.items() if set(each) != {None}}


def _by_name(title: str, names: list[str], columns: dict[str, list[str]], remark: str) -> Table:
    shown = _cut(names)
    first = Column(title, header_style="bold", min_width=LABEL_WIDTH - 2, overflow="fold")
    others = [Column(heading, header_style="", justify="right", no_wrap=True) for heading in columns]
    table = Table(first, *others, box=None, pad_edge=False, caption_justify="left", caption_style="")
    for name, *cells in zip(shown, *columns.values(), strict=True):
        table.add_row(printable(name), *cells)
    rest = f"and {len(names) - len(shown):,} more, which --json lists. " if shown != names else ""
    table.caption = printable(rest + remark)
    return table


def place_rows(parts: Breakdown, delivered: int, *, staged: bool) -> Iterator[Row]:
    """Where the delivered services were processed. If some have several stages, how much of each matters more."""
    in_orbit = {"on the source satellite": parts.on_source, "on another satellite": parts.on_other}
    if staged:
        in_orbit = {"wholly in orbit": parts.wholly_in_orbit, "partly in orbit": parts.partly_in_orbit}
    for place, count in (in_orbit | {"on the ground": parts.on_ground}).items():
        yield place, f"{count:,}", percent(100 * count / delivered, 1)


def stage_rows(stages: list[StageCount]) -> Iterator[Row]:
    shown = _cut(stages)
    for product, stage, in_orbit, delivered in shown:
        name = f"{product}: {stage}" if product else stage
        yield printable(name), f"{in_orbit:,}", f"of {delivered:,} in orbit"
    if len(shown) < len(stages):
        yield f"and {len(stages) - len(shown):,} more", "", ""


def energy_rows(parts: Breakdown, summary: Figures) -> Iterator[Row]:
    energies_j = {
        "processing on the ground": summary["ground_energy_j"],
        "processing in orbit": parts.process_j,
        **({"idle processors": parts.idle_j} if parts.idle_j else {}),
        "transmitting": parts.transmit_j,
        "total": summary["total_energy_j"],
        "if all ran on the ground": summary["baseline_energy_j"],
    }
    return zip(energies_j, energy_column(list(energies_j.values())), strict=True)


def wear_rows(charge: Charge, names: tuple[str, ...]) -> Iterator[Row]:
    for label, values, text in (
        ("depth of discharge", charge.depth_pct, percent(float(charge.depth_pct.max()))),
        ("equivalent full cycles", charge.full_cycles, f"{charge.full_cycles.max():,.2f}"),
    ):
        yield label, text, f"at most, on {printable(names[int(values.argmax())])}" if values.any() else ""


def aligned(rows: Iterable[Row]) -> Table:
    """Rows of a label, a figure and a remark."""
    table = Table.grid(padding=(0, 2))
    table.add_column(min_width=24, overflow="fold")
    table.add_column(justify="right", min_width=11)
    table.add_column(justify="right", overflow="fold")
    for row in rows:
        table.add_row(*row)
    return table
