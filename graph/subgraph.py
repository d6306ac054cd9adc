"""A stored route as py2neo objects, for notebooks built on that library."""

from typing import Any

from ..core.errors import OecplanError
from .store import Store


def route_subgraph(store: Store, plan: str, route: int) -> Any:
    """A `py2neo.Subgraph` of the route's nodes and STEP relationships: a copy, bound to no database.

    Args:
        store: Where the plan is stored.
        plan: The id of a stored plan, the start of one, or "latest".
        route: The route's number, which `explain_service` gives.
    """
    try:
        from py2neo import Node, Relationship, Subgraph
    except ImportError as error:
        raise OecplanError("A Subgraph needs py2neo. Install oecplan with its extra: oecplan[py2neo].") from error

    nodes: dict[int, Any] = {}

    def node(labels: list[str], properties: dict[str, Any]) -> Any:
        return nodes.setdefault(properties["key"], Node(*labels, **properties))

    steps = [
        Relationship(node(tail_labels, tail), "STEP", node(head_labels, head), **step)
        for tail_labels, tail, step, head_labels, head in store._route_steps(plan, route)
    ]
    return Subgraph(nodes.values(), steps)
