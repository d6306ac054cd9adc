"""How large a scenario is in Neo4j, known before it is stored. Hosted servers cap both counts."""

from typing import NamedTuple

from ..scenario.mission import Mission
from .loads import has_several_stages
from .timegraph import LAYERS, TimeGraph


class Size(NamedTuple):
    nodes: int
    relationships: int


def stored_size(mission: Mission, graph: TimeGraph) -> Size:
    """Without its plans."""
    groups = mission.groups
    labels = [names[names != ""].tolist() for names in (groups.product, groups.region)]
    places = len(graph.satellites) + 1  # with the ground
    slots = places * graph.cycles

    nodes = {
        "OecScenario": 1,
        "OecGeography": 1 if mission.geography else 0,
        "OecSatellite": len(mission.satellites),
        "OecStation": len(mission.stations),
        "OecGroup": len(groups),
        "OecProduct and OecRegion": sum(len(set(names)) for names in labels),
        "OecNode": len(LAYERS) * slots,
    }
    relationships = {
        "TRANSMIT": (3 if has_several_stages(groups) else 2) * len(graph.links),
        "STORE": len(LAYERS) * (slots if graph.periodic else slots - places),
        "PROCESS and FINISH": 2 * slots,
        "CONTACT": len(mission.contacts),
        "STARTS_AT": len(groups),
        "OF_PRODUCT and IN_REGION": sum(map(len, labels)),
    }
    return Size(sum(nodes.values()), sum(relationships.values()))
