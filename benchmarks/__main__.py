"""Measures oecplan beside its baselines, and prints a Markdown table. Exits with 1 on a miss or a failure."""

import argparse
import os
import platform
import sys

from .lines import Line
from .measure import Failed, Skipped
from .rows import ROWS

VERDICTS = {True: "met", False: "MISSED", None: ""}


def _print_row(*cells):
    print("|", " | ".join(" ".join(str(cell).replace("|", "/").split()) for cell in cells), "|", flush=True)


def _lines(name):
    try:
        yield from ROWS[name]()
    except Skipped as reason:
        yield Line(name, result=f"skipped: {reason}")
    except Failed as error:
        yield Line(name, result=f"failed with {error}", met=False)


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"any of {', '.join(ROWS)}; all by default")
    names = parser.parse_args().rows or list(ROWS)
    if unknown := [name for name in names if name not in ROWS]:
        parser.error(f"no row is called {unknown[0]!r}. Choose from {', '.join(ROWS)}.")
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    _print_row("work", "wall time, peak memory", "baseline", "result", "target", "verdict")
    print("|---" * len(Line._fields) + "|")
    missed = False
    for name in names:
        for *cells, met in _lines(name):
            _print_row(*cells, VERDICTS[met])
            missed |= met is False
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
