"""The number that identifies a node of the layered graph within its scenario."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from ...core.arrays import Ints
from ..timegraph import LAYERS

UNPROCESSED, IN_PROCESSING, PROCESSED = range(len(LAYERS))

N = TypeVar("N", int, Ints)


@dataclass(frozen=True)
class Keys:
    satellites: int
    cycles: int

    def key(self, node: N, cycle: N, layer: int) -> N:
        """`node` is a satellite's index or GROUND. Cycles past the horizon wrap."""
        key: N = (cycle % self.cycles * (self.satellites + 1) + node + 1) * len(LAYERS) + layer
        return key

    def split(self, key: N) -> tuple[N, N, N]:
        """The node, cycle and layer of a key."""
        slot = key // len(LAYERS)
        return slot % (self.satellites + 1) - 1, slot // (self.satellites + 1), key % len(LAYERS)


def by_place(rows: Sequence[Sequence[Any]]) -> dict[str, list[Any]]:
    """For rows that begin with two keys: the sorted `keys`, and the `rows` with places in that list instead."""
    keys = sorted({key for row in rows for key in row[:2]})
    place = {key: at for at, key in enumerate(keys)}
    return {"keys": keys, "rows": [[place[row[0]], place[row[1]], *row[2:]] for row in rows]}
