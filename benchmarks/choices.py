"""The rows of `choose`, with no time limit."""

from functools import partial

from .fleets import PLANET_DAY, ksat
from .lines import Line, warm
from .measure import OECPLAN, reference, run

MOST_S = 300


def _choose(scenario, *options):
    """The run, and the words for its result."""
    warm("optimal")
    ours = run(OECPLAN, "choose", scenario, *options, "--no-db", "--json")
    found = ours.json
    words = (
        f"{', '.join(found['chosen'])} of {found['choice']['subsets']:,} subsets; saving {found['saving_pct']:.3f}%, "
        f"{found['rejected']:,} rejected; at most {found['choice']['objective_bound']:.3f}% with every candidate"
    )
    return ours, words


def _stations(title, *settings):
    options = [word for setting in (ksat(), *settings) for word in ("--set", setting)]
    ours, words = _choose(reference(PLANET_DAY), "--stations", "3", *options)
    met = ours.wall_s <= MOST_S and len(ours.json["chosen"]) == 3 and ours.json["choice"]["candidates"] == 36
    yield Line(f"`choose` 3 of KSAT's 36 stations for {title}", ours, "", words, f"{MOST_S} s", met)


def _processors():
    ours, words = _choose("paper", "--processors", "6")
    yield Line("`choose` 6 of the 24 processors of `paper`", ours, "", words)


CHOICE_ROWS = {
    "choose": partial(_stations, "`planet-day`"),
    "choose-no-links": partial(_stations, "the same without links", "links.max_links=0"),
    "choose-processors": _processors,
}
