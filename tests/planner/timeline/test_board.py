"""The board's parts, run as plain Python against lists."""

import random
from dataclasses import replace

import numpy as np

from oecplan.graph.build import build_graph
from oecplan.graph.tabulate import build_problem
from oecplan.planner.catalog import GSESH
from oecplan.planner.kernels.timeline.calendars import busy_until, toggle
from oecplan.planner.kernels.timeline.memory import add_free, first_full
from oecplan.planner.timeline.board import lay_out
from tests.support.missions import make_mission


def new_board():
    mission = make_mission([(0, "north", 0, 10)], [(0, 0, 9)], cycles=2, periodic=True, memory_mb=100.0)
    graph = build_graph(mission)
    return lay_out(mission, graph, build_problem(graph), GSESH)


def test_a_calendar_equals_a_list_of_seconds():
    rng, board, busy, booked = random.Random(0), replace(new_board(), period=50), [False] * 50, []
    for _ in range(1500):
        start, length = rng.randrange(-10, 100), rng.randint(1, 9)
        if booked and rng.random() < 0.3:
            start, length = booked.pop(rng.randrange(len(booked)))
        else:
            is_free = not any(busy[second % 50] for second in range(start, start + length))
            assert (busy_until(board, 0, start, start + length) == start) == is_free
            if not is_free:
                continue
            booked.append((start, length))
        toggle(board, 0, start, start + length)
        for second in range(start, start + length):
            busy[second % 50] ^= True


def test_memory_equals_a_list_of_bins():
    rng, board = random.Random(0), new_board()
    free_mb = np.full(2 * board.bins, 100.0)
    for _ in range(30):
        first, stop = sorted(rng.sample(range(5 * board.bins), 2))
        size_mb, bins = rng.randint(-12, 10), np.arange(first, stop)
        add_free(board, 0, first, stop, size_mb)
        np.add.at(free_mb, bins % len(free_mb), size_mb)
        wanted_mb = np.median(free_mb) - 0.5
        full = bins[free_mb[bins % len(free_mb)] < wanted_mb]
        assert first_full(board, 0, first, stop, wanted_mb) == (full[0] if len(full) else stop)
