"""Products and regions, as nodes that a scenario's groups link to."""

from collections.abc import Iterator

from ...scenario.mission import Groups
from ...scenario.stages import parse_stages
from ...scenario.tables.services import usual_terms
from .database import Database, text
from .properties import Properties
from .writer import Draft, in_batches, transact


def write_products(draft: Draft, groups: Groups) -> None:
    """The groups must be stored already."""
    draft.write("write_products", _product_rows(groups))
    draft.write("link_products", ([number, name] for number, name in enumerate(groups.product.tolist()) if name))


def _product_rows(groups: Groups) -> Iterator[Properties]:
    for name, kind in usual_terms(groups).items():
        if name:
            yield {
                "name": name,
                "services": int(groups.count[groups.product == name].sum()),
                "priority": kind.priority,
                "deadline_min": None if kind.deadline_min == float("inf") else kind.deadline_min,
                "stages": [stage.name for stage in parse_stages(kind.stages)],
            }


def write_regions(database: Database, id: str, groups: Groups) -> None:
    """A region's name is not part of the scenario's id, so a stored scenario takes the newest names that it is given.

    One transaction, since the scenario is published already.
    """
    names = groups.region.tolist()
    if not any(names) or database.column("read_regions", id=id)[0] == names:
        return
    regions = [{"name": name, "services": int(groups.count[groups.region == name].sum())} for name in set(names) - {""}]
    links = [(text("link_regions"), {"id": id, "rows": rows}) for rows in in_batches(map(list, enumerate(names)))]
    transact(
        database, [(text("clear_regions"), {"id": id}), (text("write_regions"), {"id": id, "rows": regions}), *links]
    )
