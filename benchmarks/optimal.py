"""Times the whole `oecplan plan --no-db` command with `optimal`, and shows how close it gets to its bound."""

import json
import subprocess
import sys
import time
from pathlib import Path

OECPLAN = Path(sys.executable).with_name("oecplan")


def plan(scenario: str, alpha: int) -> dict:
    command = [OECPLAN, "plan", scenario, "--no-db", "--json", "--set", f"satellite.alpha={alpha}"]
    return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)


def main(scenario: str = "paper") -> None:
    plan(scenario, 12)  # compiles the loops, if this is the first run
    print("| α | saving % | bound % | rejected | status | seconds |\n|---|---|---|---|---|---|")
    for alpha in (5, 12, 13, 20):
        began = time.perf_counter()
        found = plan(scenario, alpha)
        figures = f"{found['saving_pct']:.3f} | {found['saving_bound_pct']:.3f} | {found['rejected']}"
        print(f"| {alpha} | {figures} | {found['status']} | {time.perf_counter() - began:.1f} |")


if __name__ == "__main__":
    main(*sys.argv[1:])
