"""Turns flows into blocks with times."""

from typing import NamedTuple

import numpy as np

from ....core.arrays import Bools, Floats, Ints
from ..compiling import helper, kernel
from ..pool import Pool, path_at
from .blocks import begin, end
from .board import Board
from .calendars import toggle
from .routing import follow, legs_to_last_job, route
from .rows import Leg, Rows
from .steps import spend
from .ways import any_way


class Flows(NamedTuple):
    """Whole images on paths, in the order in which they get their times."""

    group: Ints
    first_image: Ints
    images: Ints
    first_leg: Ints  # flow f has the legs from [f] up to [f + 1]
    legs: Rows[Leg]
    energy: Ints  # by leg: a resource, and what is kept back of it until the flow has its turn
    kept_j: Floats


@kernel
def find_flyable(pool: Pool, start_s: Floats, end_s: Floats, wraps: Bools, horizon_s: float) -> Bools:
    """Which paths could take each arc within its time, if steps took no time. All three arrays are by arc."""
    flyable = np.ones(len(pool.demand), np.bool_)
    for number in range(len(flyable)):
        now_s = 0.0
        for arc in path_at(pool, number):
            now_s = max(now_s, start_s[arc])
            flyable[number] &= now_s < end_s[arc]
            now_s -= horizon_s * wraps[arc]
    return flyable


@kernel
def close_calendars(board: Board, spans: Ints) -> None:
    """Each row of `spans` has a calendar, a start and an end."""
    for number in range(len(spans)):
        toggle(board, spans[number, 0], spans[number, 1], spans[number, 2])


@kernel
def keep_energy(board: Board, flows: Flows) -> None:
    """Or else early jobs would take what later flows need for sending."""
    for leg in range(len(flows.energy)):
        spend(board, flows.energy[leg], flows.kept_j[leg])


@kernel
def fly(board: Board, flows: Flows, first: int, stop: int) -> None:
    """Of the flows from `first` up to `stop`. Images that fit neither its legs nor its jobs go on waiting."""
    for flow in range(first, stop):
        begin(board)
        legs = _take_legs(board, flows, flow)
        group, image, count = flows.group[flow], flows.first_image[flow], flows.images[flow]
        if legs and follow(board, group, image, image + count, legs) < count:
            kept, stage = legs_to_last_job(board, legs), 0
            for leg in range(kept):
                stage += board.legs[leg].to == board.legs[leg].node
            route(board, group, image, image + count, kept, any_way(stage, stage))
        end(board, True)


@helper
def _take_legs(board: Board, flows: Flows, flow: int) -> int:
    """Returns how many they are, or 0 if too many."""
    first, legs = flows.first_leg[flow], int(flows.first_leg[flow + 1] - flows.first_leg[flow])
    for leg in range(legs):
        spend(board, flows.energy[first + leg], -flows.kept_j[first + leg])
        if leg < len(board.legs):
            board.legs[leg] = flows.legs[first + leg]  # type: ignore[index]
    return legs if legs <= len(board.legs) else 0
