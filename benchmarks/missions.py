"""The rows of a real mission: `optimal` under each objective, with no time limit."""

from functools import partial

from .lines import Line, warm
from .measure import HERE, plan, reference

# Made up: each station's price for a minute, and its grams of carbon for a kWh.
TARIFFS = {
    "Alaska": (10, 520),
    "Oregon": (10, 120),
    "Ohio": (10, 480),
    "Hawaii": (15, 640),
    "Punta Arenas": (22, 290),
    "Ireland": (10, 330),
    "Stockholm": (3, 28),
    "Bahrain": (15, 690),
    "Cape Town": (22, 710),
    "Seoul": (15, 430),
    "Singapore": (22, 470),
    "Dubbo": (10, 560),
}
FIGURES = {"saving": "saving_pct", "latency": "latency_s", "cost": "cost", "carbon": "carbon_kg"}
MOST_S = 120
MOST_GAP_PCT = 1


def settings():
    yield f"constellation.elements={reference('data/tle/planet.tle')}"
    yield f"ground.stations={reference('data/stations/aws.geojson')}"
    for name, (price_per_min, carbon_g_per_kwh) in TARIFFS.items():
        yield f"ground.stations.{name}.price_per_min={price_per_min}"
        yield f"ground.stations.{name}.carbon_g_per_kwh={carbon_g_per_kwh}"


def _measure(title, changes):
    warm("optimal")
    for objective, key in FIGURES.items():
        options = [word for each in (*settings(), *changes, f"objective={objective}") for word in ("--set", each)]
        ours = plan(HERE / "mission.toml", "optimal", *options)
        found = ours.json
        figure, bound = found[key], found["objective_bound"]
        gap_pct = 100 * abs(figure - bound) / bound if figure != bound else 0.0
        short_pct = 100 * (1 - found["delivered_value"] / found["delivered_value_bound"])
        result = (
            f"{key} {figure:.6g}, {gap_pct:.3f}% from its bound; {found['delivered']:,} of {found['services']:,} "
            f"delivered, {short_pct:.3f}% from the bound on value"
        )
        met = found["services"] >= 1_000_000 and ours.wall_s <= MOST_S and max(gap_pct, short_pct) <= MOST_GAP_PCT
        yield Line(f"{title}, for {objective}", ours, "", result, f"{MOST_S} s, {MOST_GAP_PCT}%", met)


MISSION_ROWS = {
    "mission": partial(_measure, "Planet's mission", []),
    "mission-no-links": partial(_measure, "the same without links", ["links.max_links=0"]),
}
