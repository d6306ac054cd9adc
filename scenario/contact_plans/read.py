"""Reads the file that `constellation.contacts` names."""

from datetime import datetime

from ..contact_table import Network, read_contacts
from ..progress import Progress
from ..schema import DEFAULT_START, Scenario


def read_network(scenario: Scenario, progress: Progress) -> tuple[Network, datetime]:
    """The contacts, and the start of the horizon."""
    constellation, stations = scenario.constellation, [site.name for site in scenario.ground.stations]
    assert constellation.contacts is not None
    network = read_contacts(
        constellation.contacts, scenario.time.duration_s, constellation.satellites, stations, progress
    )
    return network, scenario.time.start or DEFAULT_START
