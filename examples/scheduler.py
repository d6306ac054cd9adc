"""A greedy scheduler to start from: `python scheduler.py DIR` reads what `check --out DIR` wrote, and adds routes."""

import csv
import sys
from collections import defaultdict
from pathlib import Path


def read(name: str) -> list[dict[str, str]]:
    return list(csv.DictReader(Path(sys.argv[1], name).read_text("utf-8").split("\n")))


spare = {row["resource"]: float(row["spare"]) for row in read("resources.csv")}
loads = {(row["group"], int(row["stages_done"])): row for row in read("loads.csv")}
arcs, uses = defaultdict(lambda: defaultdict(list)), defaultdict(dict)
for row in read("arcs.csv"):
    arcs[int(row["cycle"])][row["node"]].append(row)
for row in read("uses.csv"):
    uses[row["arc"]][row["resource"]] = float(row["per_mb"])


def best_way(demand: dict[str, str]) -> tuple[list[list[object]], dict[str, float]] | None:
    """Breadth first: the steps of the landing with the most stages done, and what one service takes on them."""
    queue, seen, landings = [(demand["satellite"], int(demand["cycle"]), 0, [], {})], set(), {}
    for node, cycle, done, steps, taken in queue:
        if node == "ground":
            landings.setdefault(done, (steps, taken))
            if not loads[demand["group"], done]["next_stage"]:
                break
        elif cycle <= int(demand["last_cycle"]) and (node, cycle, done) not in seen:
            seen.add((node, cycle, done))
            for arc in arcs[cycle % len(arcs)][node]:  # a periodic horizon wraps
                stores, processes = arc["action"] == "store", arc["action"] == "process"
                load_mb = float(loads[demand["group"], done]["work_mb" if processes else "size_mb"] or 0)
                needs = {key: taken.get(key, 0) + load_mb * per_mb for key, per_mb in uses[arc["arc"]].items()}
                if load_mb and all(needs[key] <= spare[key] for key in needs):
                    step = [] if stores else [[cycle, arc["action"], node, arc["to"], arc["station"]]]
                    queue.append((arc["to"] or node, cycle + stores, done + processes, steps + step, taken | needs))
    return landings[max(landings)] if landings else None


rows = [["route", "group", "count", "cycle", "action", "node", "to", "station"]]
for demand in sorted(read("demands.csv"), key=lambda row: -float(row["priority"])):
    left = int(demand["count"])
    while left and (way := best_way(demand)):
        steps, taken = way
        count = int(min(left, *(spare[key] // amount for key, amount in taken.items() if amount)))
        spare |= {key: spare[key] - count * amount for key, amount in taken.items()}
        rows += [[len(rows), demand["group"], count, *step] for step in steps]  # any number names a route
        left -= count
with Path(sys.argv[1], "routes.csv").open("w", newline="", encoding="utf-8") as file:
    csv.writer(file).writerows(rows)
