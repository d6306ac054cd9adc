"""Formats that are recognised, though not read, so that a refusal can say what to do."""

import re
from pathlib import Path

from ...core.errors import InputError

_TO_OEM = "Convert it to a CCSDS OEM"
_PROPAGATE = "Propagate it over the plan's horizon, and export that as a CCSDS OEM"
_ASK = "Use the satellite's OEM, or its elements as TLE or OMM"


def _ccsds(kind: str) -> str:
    return rf"^ *CCSDS_{kind}_VERS\s*=|<(\w+:)?{kind}[\s>]"


_FORMATS = (
    (_ccsds("OPM"), "a CCSDS Orbit Parameter Message (OPM), with a single state", _PROPAGATE),
    (_ccsds("OCM"), "a CCSDS Orbit Comprehensive Message (OCM)", _TO_OEM),
    (_ccsds("(AEM|APM|ACM)"), "a CCSDS attitude message (AEM, APM or ACM)", _ASK),
    (_ccsds("TDM"), "a CCSDS Tracking Data Message (TDM)", _ASK),
    (_ccsds("CDM"), "a CCSDS Conjunction Data Message (CDM)", _ASK),
    (_ccsds("RDM"), "a CCSDS Re-entry Data Message (RDM)", _ASK),
    (r"\A#[a-d ][PV ] ?[0-9]{4} [ 0-9]{2} [ 0-9]{2} ", "an SP3 precise orbit", f"{_TO_OEM} in ITRF"),
    (r"^ *stk\.v\.[0-9]|^ *BEGIN Ephemeris", "an STK file", "Export the ephemeris from STK as a CCSDS OEM"),
    (r"\AFreeFlyer .*Ephemeris", "a FreeFlyer ephemeris", "Export it from FreeFlyer as a CCSDS OEM"),
    (r"\A(DAF/SPK|NAIF/DAF|DAFETF)", "a SPICE kernel (SPK)", _TO_OEM),
    (r"\AH1 +CPF", "an ILRS prediction (CPF)", f"{_TO_OEM} in ITRF"),
    (r"RINEX VERSION / TYPE", "a RINEX file", _ASK),
    (r"Week +[0-9]+ almanac for PRN", "a YUMA almanac", _ASK),
    (r"<Earth_(Explorer|Observation)_File", "an Earth Explorer orbit file (EOF)", f"{_TO_OEM} in ITRF"),
    (r"^\$\$SOE|^Ephemeris / \w+ .*Horizons", "a table from JPL Horizons", f"{_TO_OEM} with the Earth as centre"),
    (r"^ephemeris_start:.*ephemeris_stop:", "an ephemeris in the Modified ITC format", f"{_TO_OEM} in EME2000"),
    (r"^Satellite:.*\n\s*Catalog number:", "a list of elements in AMSAT's verbose format", "Download them as TLE"),
    (r'"id"\s*:\s*"document"', "a CZML scene", _ASK),
    (r'<kml[\s>]|"type"\s*:\s*"Feature', "a map in KML or GeoJSON", f"It may be meant for stations or regions. {_ASK}"),
    (r"\b(X_DOT|V_?X)(?![a-z]).{,200}\b(Y_DOT|V_?Y)(?![a-z])", "a table of state vectors", _TO_OEM),
)


def refuse_other_format(path: Path, head: str) -> None:
    """Raises InputError if the beginning of the file shows one of them."""
    for signature, name, remedy in _FORMATS:
        if re.search(signature, head, re.IGNORECASE | re.MULTILINE):
            raise InputError(f"{path}: this is {name}, which oecplan does not read as orbits. {remedy}.")
