"""Whether a fast answer is the same as its baseline's."""

import csv
from collections import Counter, defaultdict

EDGE_S = 2.0  # Skyfield finds a rise or a set to half a second, and a low pass crosses the mask slowly
GRAZE_S = 20.0  # a shorter pass clears the mask by hundredths of a degree, less than the two Earth models differ


def same_plan(folder, script_rows):
    """Compares the routes.csv in `folder` with what heapq_gsesh.py printed."""
    steps = defaultdict(list)
    with (folder / "routes.csv").open(newline="", encoding="utf-8") as file:
        for row in csv.DictReader(file):
            to = row["node"] if row["action"] == "process" else row["to"]
            steps[row["route"], int(row["group"]), int(row["count"])].append((int(row["cycle"]), row["node"], to))
    ours = [(group, count, path) for (_, group, count), path in steps.items()]
    return _services_by_path(ours) == _services_by_path(script_rows)


def _services_by_path(rows):
    counts = Counter()
    for group, count, path in rows:
        counts[group, *map(tuple, path)] += count
    return counts


def same_passes(ours, theirs):
    """Whether the two lists of passes agree, and in words how well."""
    left, alone_s, errors_s = defaultdict(list), [], []
    for satellite, station, *span in theirs:
        left[satellite, station].append(span)
    for satellite, station, start_s, end_s in ours:
        spans = left[satellite, station]
        if twin := next((span for span in spans if span[0] < end_s and start_s < span[1]), None):
            spans.remove(twin)
            if end_s - start_s >= GRAZE_S:
                errors_s.append(max(abs(twin[0] - start_s), abs(twin[1] - end_s)))
        else:
            alone_s.append(end_s - start_s)
    alone_s += [end_s - start_s for spans in left.values() for start_s, end_s in spans]
    words = f"{len(ours):,} passes against {len(theirs):,}, edges within {max(errors_s, default=0):.1f} s"
    if alone_s:
        words += f"; {len(alone_s)} found by one side only, the longest {max(alone_s):.1f} s"
    return bool(errors_s) and max(errors_s) <= EDGE_S and max(alone_s, default=0) < GRAZE_S, words
