"""What each link carries in each cycle, against its capacity."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Self, TypeAlias

import numpy as np

from ...core.arrays import Floats, Ints, find_rows, totals
from ...core.table import Table
from ...graph.timegraph import TimeGraph

Link: TypeAlias = tuple[int, int, int, int]  # cycle, source, target, station


@dataclass(frozen=True, eq=False)
class Sent(Table):
    """A link may have many rows."""

    cycle: Ints
    source: Ints
    target: Ints
    station: Ints
    load_mb: Floats

    @classmethod
    def from_totals(cls, sent_mb: Mapping[Link, float]) -> Self:
        cycle, source, target, station = np.array(list(sent_mb), np.int64).reshape(-1, 4).T
        return cls(cycle, source, target, station, np.array(list(sent_mb.values()), np.float64))


def overloaded_links(graph: TimeGraph, sent: Sent, tolerance: float) -> Iterator[str]:
    """`tolerance` is relative. A link that the graph lacks can carry nothing."""
    links, keys = graph.links, (sent.cycle, sent.source, sent.target, sent.station)
    row = find_rows((links.cycle, links.source, links.target, links.station), keys)
    missing = row < 0
    missing_keys = [column[missing] for column in keys]
    row[missing] = len(links) + find_rows(missing_keys, missing_keys)
    load_mb = totals(row, sent.load_mb, len(links))[row]
    limit_mb = np.append(links.capacity_mb, 0.0)[np.minimum(row, len(links))]
    over = np.flatnonzero(~(load_mb <= limit_mb * (1 + tolerance)))  # written so that NaN fails
    _, once = np.unique(row[over], return_index=True)
    for at in np.sort(over[once]).tolist():
        cycle, source, target, station = (column.item(at) for column in keys)
        link = f"{graph.node_name(source)} → {graph.node_name(target, station)}"
        yield f"{link} carries {load_mb[at]:g} Mb in cycle {cycle}, above {limit_mb[at]:g}"
