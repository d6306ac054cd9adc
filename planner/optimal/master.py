"""The linear programme over the paths found so far.

maximise    Σ reward(path) · x(path) − penalty · Σ rejected(group)
subject to  Σ x(paths of a group) + rejected(group) = its count
            Σ charge(resource, path) · x(path) + carried out − carried in ≤ the resource's room
                0 ≤ carried ≤ what the battery holds above its reserve
"""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from ortools.linear_solver.python import model_builder_helper as builder
from scipy import sparse

from ...core.arrays import Floats, Ints
from ..budget import Budget
from .limits import Limits
from .pool import Pool


@dataclass(frozen=True, eq=False)
class Objective:
    reward: Floats  # by group, for each service that is processed in orbit; at most 1
    penalty: float  # for each that is rejected


@dataclass(frozen=True, eq=False)
class Relaxed:
    """A solution that may split services."""

    services: Floats  # by column
    rejected: float
    value: float
    price: Floats  # by resource; 0 for those left out
    group_value: Floats  # what one more service of each group would earn


def build_master(pool: Pool, counts: Ints, limits: Limits, rows: Ints, objective: Objective) -> Any:
    """Only the resources in `rows` are limited."""
    columns, groups = len(pool), len(counts)
    members = sparse.csc_array((np.ones(columns), (pool.group, np.arange(columns))), (groups, columns))
    carries, ends = np.arange(len(limits.giver)), np.append(limits.giver, limits.taker)
    signs = np.repeat([1.0, -1.0], len(carries))
    carried = sparse.csr_array((signs, (ends, np.tile(carries, 2))), (len(limits.room), len(carries)))
    blocks: Any = [[members, sparse.eye_array(groups), None], [pool.charges[rows], None, carried[rows]]]
    matrix: Any = sparse.block_array(blocks, format="csr")
    model: Any = builder.ModelBuilderHelper()
    model.fill_model_from_sparse_data(
        np.zeros(matrix.shape[1]),
        np.append(np.full(columns + groups, np.inf), limits.most_carried_j),
        np.concatenate(
            [objective.reward[pool.group] * pool.in_orbit, np.full(groups, -objective.penalty), 0.0 * carries]
        ),
        np.append(counts, np.full(len(rows), -np.inf)),
        np.append(counts, limits.room[rows]),
        sparse.csr_matrix(matrix),
    )
    model.set_maximize(True)
    return model


def solve_master(
    pool: Pool, counts: Ints, limits: Limits, rows: Ints, objective: Objective, budget: Budget
) -> Relaxed | None:
    """None means that the solver stopped short of the optimum."""
    model, columns, groups = build_master(pool, counts, limits, rows, objective), len(pool), len(counts)
    # Should presolve leave an imprecise answer, try once without it.
    for parameters in ("", "use_preprocessing: false"):
        solver = builder.ModelSolverHelper("glop")
        solver.set_solver_specific_parameters(parameters)
        if budget.spent:
            return None
        if np.isfinite(budget.left_s):
            solver.set_time_limit_in_seconds(budget.left_s)
        budget.run(partial(solver.solve, model), solver.interrupt_solve)
        if solver.status() == builder.SolveStatus.OPTIMAL:
            values, duals = np.maximum(solver.variable_values(), 0.0), solver.dual_values()
            price = np.zeros(len(limits.room))
            price[rows] = np.maximum(duals[groups:], 0.0)
            return Relaxed(
                values[:columns],
                values[columns : columns + groups].sum(),
                solver.objective_value(),
                price,
                duals[:groups],
            )
    return None
