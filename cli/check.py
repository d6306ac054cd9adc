"""`oecplan check`"""

import json
import shlex
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.table import Table
from rich.text import Text

from .console import out, print_table
from .messages import printable
from .options import Overrides
from .progress import show_progress

_NAMES_SHOWN = 4
_LABEL_WIDTH = 15


def check(
    scenario: Annotated[str, typer.Argument(metavar="SCENARIO", help="A TOML file, or a bundled example.")],
    overrides: Overrides = None,
    folder: Annotated[
        Path | None,
        typer.Option("--out", metavar="DIR", help="Write the problem's tables here, for your own scheduler to read."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the findings as JSON.")] = False,
) -> None:
    """Validate a scenario, and find what no plan can deliver."""
    from ..planner.warmup import compile_reach
    from ..report.check import check_mission
    from ..report.problem_files import check_replaceable, write_problem
    from ..scenario.build import build_mission
    from ..scenario.load import load_scenario

    if folder is not None:
        folder = folder.expanduser()
        check_replaceable(folder)
    with show_progress() as progress:
        stated = load_scenario(scenario, overrides or (), progress)
        mission = build_mission(stated, progress)
        compile_reach(progress)
        progress.stage("Looking for ways down")
        found = check_mission(mission, stated, progress)
        if folder is not None:
            write_problem(mission, folder, progress)
    if as_json:
        print(json.dumps(found, indent=2))
        return
    table = Table.grid()
    table.add_column(width=_LABEL_WIDTH, style="bold")
    table.add_column(overflow="fold")
    for row in _rows(found):
        table.add_row(*row)
    out.print(Text.assemble((printable(mission.name), "bold"), " is a valid scenario"), end="\n\n")
    print_table(table)
    if folder is not None:
        out.print(Text.assemble(("Files".ljust(_LABEL_WIDTH), "bold"), printable(str(folder))), soft_wrap=True)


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
    for name, product in found["products"].items():
        yield "", printable(f"{name}: {product['services']:,}, with {product['offered_mb']:,.0f} Mb")
    stored = found["stored"]
    yield "In Neo4j", f"{stored['nodes']:,} nodes and {stored['relationships']:,} relationships, before any plan"
    yield "", ""
    if not found["undeliverable"]:
        yield "Undeliverable", Text("none; a plan may still reject services that compete for room", "green")
        return
    # A timeline may spread a step over cycles, and it counts minutes from each image and not from its cycle.
    by_cycles = found["deadlines_in_minutes"] or any(cause["cause"] != NO_CONTACT for cause in found["causes"])
    scope = "by any plan" + " without --timeline" * by_cycles
    yield "Undeliverable", Text(f"{found['undeliverable']:,} of {found['services']:,}, {scope}", "bold yellow")
    for name, product in found["products"].items():
        yield "", printable(f"{name}: {product['undeliverable']:,} of {product['services']:,}")
    for cause in found["causes"]:
        yield "", ""
        yield from _cause(cause, found["cycles"], found["periodic"])
    for advice in found["advice"]:
        yield "", ""
        yield from _advice(advice)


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
    if helped < count:
        limit = "even a period later" if periodic else f"before the horizon ends with cycle {cycles - 1:,}"
        first = f"the first is taken in cycle {cause['stranded_from_cycle']:,}"
        yield "  stranded", f"{count - helped:,} with no way down {limit}; {first}"
    yield "  remedy", remedy + (f"; or a longer deadline for {helped:,}, as below" if helped else "")


def _advice(advice: dict[str, Any]) -> Iterator[tuple[str, str]]:
    from ..core.wording import counted

    whose = "".join(
        f" {word} {_some(advice[key])}" for word, key in (("of", "products"), ("over", "regions")) if advice[key]
    )
    if advice["key"] == "until":
        dropped = f"the last {counted(advice['drops'], 'image')}"
        yield "Stop earlier", f"drops {dropped}, with {advice['services']:,} undeliverable{whose}"
    else:
        yield "Allow longer", f"opens a way for {counted(advice['services'], 'image')}{whose}"
    for change in advice["set"]:
        yield "", printable(f"--set {shlex.quote(change)}")
    if advice["table"]:
        change = f"give their rows a {advice['key']} of at least {advice['value']}"
        yield "", printable(f"in {Path(advice['table']).name}, {change}; its cells beat --set")


def _some(names: Sequence[str]) -> str:
    from ..scenario.names import listed

    return printable(listed(names, _NAMES_SHOWN))
