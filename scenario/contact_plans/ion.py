"""Contact plans as ION's ionadmin takes them: the ionrc format."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

from ...core.errors import InputError
from .entries import ContactPlan, Entry, abutting, overlapping
from .ionadmin import Script

BYTES_PER_MB = 125_000
MAX_BYTES_PER_S = 2**32 - 1  # ionadmin keeps only the lowest 32 bits of a rate
_COMMENT_BYTES = 240  # ionadmin's lines hold 255, and it would run the rest of a longer one as a command
_STATEMENT = re.compile(r"^[^\S\n]*(a|add)[^\S\n]+(contact|range)[^\S\n]+[-+0-9]", re.MULTILINE | re.IGNORECASE)
_SECTION = re.compile(r"\s*##\s*(begin|end)\s+(\w+admin)\b")


def is_ion(text: str) -> bool:
    return _STATEMENT.search(text) is not None


def read_ion(path: Path, text: str, start: datetime | None) -> ContactPlan:
    """The contacts that stand once every command has run. Without `start`, the plan's earliest date is the start."""
    script, section = Script(), "ionadmin"
    for number, line in enumerate(text.split("\n"), 1):
        if marker := _SECTION.match(line):  # a file for ionstart holds the commands of several programs
            section = marker[2] if marker[1] == "begin" else "ionadmin"
        elif (words := line.partition("#")[0].lower().split()) and (section == "ionadmin" or is_ion(line)):
            try:
                script.run(words, f"line {number}")
            except ValueError as error:
                raise InputError(f"{path}, line {number}: {error}.") from None

    if start is None and script.dates:
        start = datetime.fromtimestamp(min(script.dates), UTC)
    entries = []
    for (_, source, target), contacts in script.contacts.items():
        for each in contacts:
            if each.confidence == 0:
                script.remarks["left out contacts with a confidence of 0"].append(each.place)
                continue
            if each.confidence < 1:
                script.remarks["took contacts with a confidence below 1 as certain"].append(each.place)
            times_s = each.start.since(start), each.stop.since(start)
            entries.append(Entry(source, target, *times_s, each.bytes_per_s / BYTES_PER_MB, each.place))
    for remark, odd in _unlike_ion([each for each in entries if each.carries_data]).items():
        for entry in odd:
            script.remarks[remark].append(entry.place)
    return ContactPlan(entries, start, script.remarks)


def _unlike_ion(entries: list[Entry]) -> dict[str, list[Entry]]:
    """The contacts that are used as they are written, though ION would not do so."""
    too_fast = [each for each in entries if each.rate_mbps > MAX_BYTES_PER_S / BYTES_PER_MB]
    of_node_0 = [each for each in entries if 0 in (each.source, each.target)]
    return {
        "used overlapping contacts at the best rate, though ION ignores them": overlapping(entries),
        "used contacts that begin at the second when another ends, though most releases of ION drop them "
        "(leave a second between)": abutting(entries),
        f"used rates above {MAX_BYTES_PER_S:,} bytes a second, though ION's 32 bits wrap them to less": too_fast,
        "used contacts of node 0, though ION refuses them": of_node_0,
    }


def ion_text(entries: Sequence[Entry], reference: datetime, comments: Sequence[str]) -> str:
    """Times must be whole seconds from `reference`, and rates whole bytes a second."""
    lines = [f"# {comment}".encode()[:_COMMENT_BYTES].decode(errors="ignore") for comment in comments]
    lines.append(f"@ {reference.year:04}/{reference:%m/%d-%H:%M:%S}")
    # ION routes over a contact only within a range. One from the lower node to the higher holds both ways.
    last_s = max(each.end_s for each in entries)
    pairs = sorted({(min(each.source, each.target), max(each.source, each.target)) for each in entries})
    lines += [f"a range +0 +{last_s:.0f} {low} {high} 0" for low, high in pairs]
    lines += [
        f"a contact +{start_s:.0f} +{end_s:.0f} {source} {target} {rate_mbps * BYTES_PER_MB:.0f}"
        for source, target, start_s, end_s, rate_mbps, _ in entries
    ]
    return "\n".join(lines) + "\n"
