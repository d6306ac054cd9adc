"""Reshapes contacts so that no two of one link overlap or touch, since ION would drop one of the two."""

import heapq
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from .entries import Entry


def at_best_rates(entries: list[Entry]) -> list[Entry]:
    """One contact for each stretch of time in which a link's best rate stays the same."""
    return _by_start([step for link in _by_link(entries) for step in _steps(link)])


def spaced_out(entries: list[Entry]) -> list[Entry]:
    """Where two contacts touch, the slower gives up a second. They must be in whole seconds, and not overlap."""
    kept = []
    for link in _by_link(entries):
        taken_s: set[float] = set()
        for each in sorted(link, key=lambda each: -each.rate_mbps):
            start_s = each.start_s + 1 if each.start_s in taken_s else each.start_s
            end_s = each.end_s - 1 if each.end_s in taken_s else each.end_s
            if start_s < end_s:
                kept.append(each._replace(start_s=start_s, end_s=end_s))
                taken_s |= {start_s, end_s}
    return _by_start(kept)


def _by_link(entries: list[Entry]) -> list[list[Entry]]:
    links = defaultdict(list)
    for each in entries:
        links[each.source, each.target].append(each)
    return list(links.values())


def _by_start(entries: list[Entry]) -> list[Entry]:
    return sorted(entries, key=lambda each: (each.start_s, each.source, each.target))


def _steps(link: list[Entry]) -> list[Entry]:
    steps: list[Entry] = []
    for piece in _fastest_pieces(link):
        if steps and (steps[-1].end_s, steps[-1].rate_mbps) == (piece.start_s, piece.rate_mbps):
            steps[-1] = steps[-1]._replace(end_s=piece.end_s)
        else:
            steps.append(piece)
    return steps


def _fastest_pieces(link: list[Entry]) -> Iterator[Entry]:
    """Between each two times at which a contact starts or ends, the fastest that is open."""
    waiting = sorted(link, reverse=True)
    begun: list[tuple[float, Entry]] = []  # a heap, with the fastest first
    edges_s = sorted({edge_s for each in link for edge_s in (each.start_s, each.end_s)})
    for start_s, end_s in pairwise(edges_s):
        while waiting and waiting[-1].start_s <= start_s:
            contact = waiting.pop()
            heapq.heappush(begun, (-contact.rate_mbps, contact))
        while begun and begun[0][1].end_s <= start_s:
            heapq.heappop(begun)
        if begun:
            yield begun[0][1]._replace(start_s=start_s, end_s=end_s)
