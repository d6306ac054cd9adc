"""The rows of `plan --from`, with no time limit."""

import tempfile

from .fleets import PLANET_DAY
from .lines import Line, gap_of, warm
from .measure import plan, reference

AT_S = "32650"
FAILURE = f'outages=[{{station=["Alaska", "Punta Arenas"], start_s={AT_S}}}]'


def replan():
    scenario = reference(PLANET_DAY)
    for kind, options in ("by cycles", ()), ("as a timeline", ("--timeline",)):
        warm("optimal", *options)
        with tempfile.TemporaryDirectory() as folder:
            plan(scenario, "optimal", *options, "--out", folder)
            ours = plan(scenario, "optimal", "--from", folder, "--at", AT_S, "--set", FAILURE)
        yield Line(f"`planet-day` replanned {kind}", ours, "", f"{gap_of(ours.json)[1]}; {ours.json['lost']:,} lost")
