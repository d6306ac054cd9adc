"""Imported by the process from which commands are forked, so that none of them has to set numba up again."""

from oecplan.planner.warmup import compile_reach

compile_reach()
