"""The size and the work of each group's services, stage by stage."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats, Ints
from ..scenario.mission import Groups


class Loads(NamedTuple):
    """A service is *at* stage j once j stages are done. Both tables hold 0 beyond its last."""

    last_stage: Ints  # by group
    size_mb: Floats  # (groups, stages + 1)
    work_mb: Floats  # of the processing that leads on from there


def list_loads(groups: Groups) -> Loads:
    staged = {group: groups.pipeline(group) for group in np.flatnonzero(groups.stages != "").tolist()}
    shape = len(groups), max((len(pipeline.size_mb) for pipeline in staged.values()), default=2)
    loads = Loads(np.ones(len(groups), np.int64), np.zeros(shape), np.zeros(shape))
    loads.size_mb[:, 0] = loads.work_mb[:, 0] = groups.raw_mb
    loads.size_mb[:, 1] = groups.processed_mb
    for group, pipeline in staged.items():
        last_stage = loads.last_stage[group] = len(pipeline.work_mb)
        loads.size_mb[group, : last_stage + 1] = pipeline.size_mb
        loads.work_mb[group, :last_stage] = pipeline.work_mb
    return loads


def has_several_stages(groups: Groups) -> bool:
    return bool((list_loads(groups).last_stage > 1).any())
