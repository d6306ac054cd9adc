"""Scenarios and plans in Neo4j. The schema is described in docs/graph.md."""

from .adhoc import Rows
from .store import Store

__all__ = ["Rows", "Store"]
