"""Public files that were fetched from their publishers. They are not ours, so they live beside the checkout."""

from tests.support.needs import skip_outside_ci
from tests.support.paths import ROOT

FETCHED = ROOT.parent / "shared/data"


def find_fetched(relative):
    path = FETCHED / relative
    if not path.exists():
        skip_outside_ci(f"../shared/data has no {relative}")
    return path
