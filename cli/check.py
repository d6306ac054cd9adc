"""`oecplan check`"""

import json
from collections.abc import Iterator, Sequence
from typing import Annotated, Any

import typer
from rich.table import Table
from rich.text import Text

from .console import out, print_table
from .messages import printable
from .progress import show_progress

_NAMES_SHOWN = 4


def check(
    scenario: Annotated[str, typer.Argument(metavar="SCENARIO", help="A TOML file, or a bundled example.")],
    overrides: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Change a scenario key, as in satellite.alpha=13. Repeatable."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the findings as JSON.")] = False,
) -> None:
    """Validate a scenario, and find what no plan can deliver."""
    from ..planner.warmup import compile_reach
    from ..report.check import check_mission
    from ..scenario.load import load_mission

    with show_progress() as progress:
        mission = load_mission(scenario, overrides or (), progress)
        compile_reach(progress)
        progress.stage("Looking for ways down")
        found = check_mission(mission)
    if as_json:
        print(json.dumps(found, indent=2))
        return
    table = Table.grid()
    table.add_column(width=15, style="bold")
    table.add_column(overflow="fold")
    for row in _rows(found):
        table.add_row(*row)
    out.print(Text.assemble((printable(mission.name), "bold"), " is a valid scenario"), end="\n\n")
    print_table(table)


def _rows(found: dict[str, Any]) -> Iterator[tuple[str, str | Text]]:
    from ..graph.plan import NO_CONTACT

    start = found["start"].replace("T", " ").replace("Z", " UTC")
    wraps = ", periodic" if found["periodic"] else ""
    yield "Horizon", f"{found['cycles']:,} x {found['cycle_s']:g} s from {start}{wraps}"
    roles = f"{found['satellites_with_services']:,} taking images, {found['satellites_with_processors']:,} processing"
    for key, remark in ("satellites", f" ({roles})"), ("stations", ""):
        yield key.capitalize(), f"{found[key]:,}{remark}"
        if silent := found[f"{key}_without_contacts"]:
            yield "", Text(f"{len(silent):,} with no contact: {_some(silent)}", "yellow")
    yield "Contacts", f"{found['downlink_contacts']:,} down, {found['isl_contacts']:,} from one satellite to another"
    yield "Services", f"{found['services']:,}, with {found['offered_mb']:,.0f} Mb of raw data"
    yield "", ""
    if not found["undeliverable"]:
        yield "Undeliverable", Text("none; a plan may still reject services that compete for room", "green")
        return
    # A timeline may spread a step over cycles, and so carry an image that no one cycle can.
    scope = "by any plan" + " without --timeline" * any(cause["cause"] != NO_CONTACT for cause in found["causes"])
    yield "Undeliverable", Text(f"{found['undeliverable']:,} of {found['services']:,}, {scope}", "bold yellow")
    for cause in found["causes"]:
        yield "", ""
        yield from _cause(cause, found["cycles"], found["periodic"])


def _cause(cause: dict[str, Any], cycles: int, periodic: bool) -> Iterator[tuple[str, str]]:
    from ..graph.plan import CAUSES, NO_CONTACT

    count, helped = cause["services"], cause["helped_by_deadline"]
    if cause["cause"] == NO_CONTACT:
        yield "No contact", f"{count:,}: {CAUSES[NO_CONTACT]}"
        remedy = "add stations, or links between satellites"
    else:
        yield "Too large", f"{count:,}: even one image overfills a link, a memory or an energy budget on every way down"
        remedy = "lower the image sizes, or raise the rates, memory_mb, power_w or battery_wh"
    yield "  taken by", _some([f"{name} ({number:,})" for name, number in cause["by_satellite"].items()])
    remedies = []
    if helped:
        which = "all of them" if helped == count else f"{helped:,} of them"
        remedies.append(f"deadline_cycles = {cause['deadline_cycles']} opens a way for {which}")
    if helped < count:
        limit = "even a period later" if periodic else f"before the horizon ends with cycle {cycles - 1:,}"
        first = f"the first is taken in cycle {cause['stranded_from_cycle']:,}"
        yield "  stranded", f"{count - helped:,} with no way down {limit}; {first}"
        remedies.append(remedy)
    yield "  remedy", "; for the rest, ".join(remedies)


def _some(names: Sequence[str]) -> str:
    from ..scenario.names import listed

    return printable(listed(names, _NAMES_SHOWN))
