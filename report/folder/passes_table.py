"""passes.csv: a timeline's bookings. It follows from the other files, so it is never read."""

from ...graph.passes import NamedPass, name_passes
from ...graph.result import Result
from ...scenario.tables.csv_text import table_text
from ..times import iso_utc


def passes_text(result: Result) -> str:
    records = (
        each._asdict() | {"start_utc": iso_utc(each.start_utc), "end_utc": iso_utc(each.end_utc)}
        for each in name_passes(result.mission, result.passes)
    )
    return table_text(NamedPass._fields, (record.values() for record in records))
