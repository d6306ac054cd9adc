"""`oecplan explain`"""

import json
from collections import Counter
from typing import Annotated, Any

import typer
from rich.table import Column, Table

from ..planner.catalog import PLANNERS
from .console import out, print_table
from .messages import printable
from .progress import show_progress

SHOWN_OBSTACLES = 6
_UNITS = {"mb": "Mb", "j": "J", "s": "s"}
_HARM = {"latency": "land it later", "cost": "cost more", "carbon": "emit more"}


def explain(
    source: Annotated[
        str, typer.Argument(metavar="PLAN_OR_DIR", help="A plan's id, the start of one, latest, or a plan folder.")
    ],
    service: Annotated[int, typer.Option(metavar="N", help="The service's number, from 0.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print the story as JSON, with every obstacle.")] = False,
) -> None:
    """Tell what became of one service, and what was in its way."""
    from ..report.source import open_result
    from ..report.story import explain_service

    with show_progress() as progress:
        story = explain_service(open_result(source, progress), service)
    if as_json:
        print(json.dumps(story, indent=2))
        return
    day = story["start"][:10]
    title = f"Service {service} of {story['scenario']} ({story['planner']}): {_outcome(story)}"
    out.print(printable(title), style="bold")
    if story["product"] or story["priority"] != 1 or story["stages"] or story["deadline_min"]:
        out.print(printable(_kind(story)))
    sizes = f"{story['raw_mb']:g} Mb raw, {story['processed_mb']:g} Mb processed."
    gap = " " if story["deadline_min"] is None else "\n"
    out.print(f"{sizes}{gap}{_due(story, day)}\nTimes are UTC, from {day}.\n")
    events = [(_taking(story), f"{story['satellite']} takes the image")]
    _print_events(events + [(step, _step(step, day, story["timeline"])) for step in story["steps"]], day)
    if story["timeline"] and (block := story["route_services"] or 0) > 1:
        out.print(f"\nIt moves in a block of {block:,} images, and each step's times are those of the block.")
    if (booking := story["booking"]) and booking["antenna"] is not None:
        antenna = f"antenna {booking['antenna']} of {story['station']}"
        out.print(printable(f"\nIt lands in booking {booking['number']}, on {antenna}, {_period(booking, day)}."))
    if story["timeline"] and not story["taken"]:
        out.print("\nOnly the image's cycle is known, so it counts as taken at the cycle's start.")
    if _out_of_order(story["steps"]):
        out.print("\nThese contacts do not come in the route's order: the model does not order those of one cycle.")
    if story["cause"]:
        out.print(printable(f"\n{_cause(story)}"))
    if obstacles := story["obstacles"]:
        out.print()
        _print_events([(each, _obstacle(each)) for each in obstacles[:SHOWN_OBSTACLES]], day)
        if rest := Counter(each["resource"] for each in obstacles[SHOWN_OBSTACLES:]):
            kinds = ", ".join(f"{resource} {count:,}" for resource, count in rest.most_common())
            out.print(f"and {rest.total():,} more ({kinds}). --json lists them all.")
        if obstacles[0]["decisive"]:
            out.print(f"* {_decisive(story)}")
        if story["batteries"] and any(each["resource"] == "energy" for each in obstacles):
            out.print("Free energy counts the battery's charge, less its reserve and what later cycles need.")
        if story["stages"] and any(each["resource"] == "processor" for each in obstacles):
            out.print("A processor's Mb measure work: the raw Mb that would take as long at work 1.")
        if story["timeline"]:
            out.print("A step that spans two cycles can draw on both, so these limits are a guide, not a proof.")


def _outcome(story: dict[str, Any]) -> str:
    if story["held_by"]:
        return "lost"
    if story["outcome"] == "processed_in_orbit" and _stages_left(story):
        return "partly processed in orbit"
    outcome: str = story["outcome"]
    return outcome.replace("_", " ").replace("on ground", "on the ground")


def _stages_left(story: dict[str, Any]) -> list[str]:
    return [stage["name"] for stage in story["stages"] if stage["done"] == "on_ground"]


def _kind(story: dict[str, Any]) -> str:
    known = [f"{key} {story[key]}" for key in ("product", "region", "priority") if story[key]]
    text = ", ".join(known) + "."
    if story["stages"]:
        text += f" Stages: {', '.join(stage['name'] for stage in story['stages'])}."
    return text[0].upper() + text[1:]


def _due(story: dict[str, Any], day: str) -> str:
    minutes, due = story["deadline_min"], f"Due by {_clock(story['deadline'], day)}"
    if minutes is None:
        return f"{due}."
    if _has_no_cycle(story):
        return f"Due {minutes:g} min after it is taken."
    return f"{due}, for a deadline of {minutes:g} min{'' if story['timeline'] else ' in whole cycles'}."


def _has_no_cycle(story: dict[str, Any]) -> bool:
    return bool(not story["timeline"] and story["deadline"] == story["start"])


def _taking(story: dict[str, Any]) -> dict[str, Any]:
    if not story["timeline"]:
        return story
    return story | dict.fromkeys(("start", "end"), story["taken"] or story["start"])


def _decisive(story: dict[str, Any]) -> str:
    if story["batteries"] or story["timeline"]:
        return "Room here alone would give each step of a way room."
    return "Room here alone would open a way."


def _out_of_order(steps: list[dict[str, Any]]) -> bool:
    ready = ""  # ISO times sort as text
    for contacts in filter(None, (step["contacts"] for step in steps)):
        starts = [each["start"] for each in contacts if each["end"] >= ready]
        if not starts:
            return True
        ready = max(ready, min(starts))
    return False


def _print_events(events: list[tuple[dict[str, Any], str]], day: str) -> None:
    columns = Column("Cycle", justify="right"), Column("Time"), Column("", overflow="fold")
    table = Table(*columns, box=None, pad_edge=False)
    for event, text in events:
        table.add_row(str(event["cycle"]), _period(event, day), printable(text))
    print_table(table)


def _clock(moment: str, day: str) -> str:
    return moment[11:-1] if moment.startswith(day) else f"{moment[5:10]} {moment[11:-1]}"


def _period(span: dict[str, Any], day: str) -> str:
    return _clock(span["start"], day) + ("" if span["end"] == span["start"] else f"-{span['end'][11:-1]}")


def _step(step: dict[str, Any], day: str, timeline: bool) -> str:
    if step["action"] == "store":
        return f"{step['node']} holds it"
    if step["action"] == "process":
        core = "" if step["core"] is None else f" on core {step['core']}"
        who = "The ground" if step["node"] == "ground" else step["node"]
        if step["stage"]:
            return f"{who} runs {step['stage']}{core}, leaving {step['size_mb']:g} Mb"
        return f"{who} processes it{core}"
    verb = f"sends it to {step['to']}"
    if step["action"] == "downlink":
        verb = f"sends it down to {step['station']}" if step["station"] else "sends it down"
    if timeline:
        return f"{step['node']} {verb}"
    contacts = [f"\n  contact with {each['to']}, {_period(each, day)}" for each in step["contacts"]]
    return f"{step['node']} {verb}{''.join(contacts) or ', on a link that was added to the graph'}"


def _cause(story: dict[str, Any]) -> str:
    work = f"run {left[0]}" if (left := _stages_left(story)) else "process it"
    aim = "deliver it" if story["outcome"] == "rejected" else f"{work} in orbit and deliver it"
    objective = story["objective"]
    planner, counted = story["planner"], ", counted by cycles" if story["timeline"] else ""
    shared = " Its steps may draw on one battery, which need not pay for them all." if story["batteries"] else ""
    if story["cause"] in ("lost", "begun_earlier"):
        return _past(story)
    if _has_no_cycle(story):
        return (
            "Its deadline is shorter than a cycle, so no plan by cycles can promise to meet it. "
            "Plan with --timeline, or shorten time.cycle_s."
        )
    if story["cause"] == "no_contact":
        return "No chain of contacts reaches a station by the deadline."
    if story["cause"] == "no_capacity":
        return f"With the other services where they are, every way to {aim} meets one of these limits{counted}:"
    if story["cause"] == "planner_rule":
        if planner == "ag":
            return "The planner ag lets only the ground process."
        rule = "the planner fog lets only its source or the ground do so"
        return f"Another satellite has room to {work}{counted}, but {rule}."
    if story["cause"] == "worse_for_objective":
        return f"The objective is {objective}, and every way to {aim} that has room would {_HARM[objective]}{counted}."
    if story["cause"] == "same_for_objective":
        return f"There is room to {aim}{counted}, but that would not lower the {objective}, which is the objective."
    if story["cause"] == "timing":
        delay = f" The objective is {objective}, which processing may add to." * (
            objective in ("latency", "cost") and bool(story["steps"])
        )
        return (
            f"Counted by cycles, each step of a way to {aim} still has room. That room may be unusable: a timeline "
            f"also needs the contacts in the right order, and a free link, core or antenna at the right second.{shared}"
        ) + delay
    why = "This heuristic books services one by one and holds energy back as a margin, which can leave room unused."
    room = f"Each step of a way to {aim} still has room.{shared}"
    is_heuristic = planner in PLANNERS and not PLANNERS[planner].optimises
    return f"{room} {why}" if is_heuristic else room


def _past(story: dict[str, Any]) -> str:
    changed = f"the plan was changed at {_clock(story['replanned_at'], story['start'][:10])}"
    if story["held_by"]:
        return f"When {changed}, no way was left to land it. {story['held_by']} holds it until its deadline."
    return f"It was taken before {changed}, so its way was begun, or ruled out, by the plan that this one continues."


def _obstacle(each: dict[str, Any]) -> str:
    who, unit = each["satellite"] or each["station"], _UNITS[each["unit"]]
    what = f"link to {each['station'] or each['to']}" if each["to"] else each["resource"]
    decimals = 2 if each["needed"] >= 0.1 else 6  # a few bits take a radio very little time
    needed, free, capacity = (f"{round(each[key], decimals):,.10g}" for key in ("needed", "free", "capacity"))
    return f"{who} {what}: needs {needed} {unit}, {free} of {capacity} free{' *' * each['decisive']}"
