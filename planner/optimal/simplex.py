"""The master programme by the simplex method. It is exact, but starts afresh each time, so it suits small ones.

maximise    Σ earning(column) · x(column)
subject to  Σ x(columns of a demand) = its count
            Σ charge(resource, column) · x(column) + carried out − carried in ≤ the resource's room
            0 ≤ carried ≤ what the battery holds above its reserve
"""

from functools import partial
from typing import Any

import numpy as np
from ortools.linear_solver.python import model_builder_helper as builder
from scipy import sparse

from ...core.arrays import Ints
from ..budget import Budget
from .columns import Columns, to_sparse
from .relaxed import Relaxed
from .room import Limits
from .weights import Weights


def solve_by_simplex(columns: Columns, weights: Weights, limits: Limits, budget: Budget) -> Relaxed | None:
    """None means that the solver stopped short of the optimum."""
    rows = find_rows(columns, limits)
    model = build_master(columns, weights, limits, rows)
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
            services = np.maximum(solver.variable_values()[: len(columns)], 0.0)
            price = np.zeros(len(limits.room))
            price[rows] = np.maximum(solver.dual_values()[len(columns.problem.demands) :], 0.0)
            net = weights.earnings(columns) - _charges(columns, rows) @ price[rows]
            return Relaxed(columns.carrying(services), price, net, solver.objective_value())
    return None


def find_rows(columns: Columns, limits: Limits) -> Ints:
    """The resources that these columns could overload."""
    at_most = columns.loads(columns.problem.demands.count[columns.demand].astype(np.float64))
    at_most[limits.giver] = np.inf
    at_most[limits.taker] = np.inf
    return np.flatnonzero(at_most > limits.room)


def build_master(columns: Columns, weights: Weights, limits: Limits, rows: Ints) -> Any:
    """Its variables are the columns and the energy carried. Only the resources in `rows` are limited."""
    count = columns.problem.demands.count
    paths, carries = len(columns), len(limits.giver)
    members = sparse.csc_array((np.ones(paths), (columns.demand, np.arange(paths))), (len(count), paths))
    ends = np.append(limits.giver, limits.taker)
    signs = np.repeat([1.0, -1.0], carries)
    carried = sparse.csr_array((signs, (ends, np.tile(np.arange(carries), 2))), (len(limits.room), carries))
    blocks: Any = [
        [members, None],
        [_charges(columns, rows).T, carried[rows]],
    ]
    matrix: Any = sparse.block_array(blocks, format="csr")

    least = np.zeros(paths + carries)
    most = np.append(np.full(paths, np.inf), limits.most_carried_j)
    earns = np.append(weights.earnings(columns), np.zeros(carries))
    least_sum = np.append(count, np.full(len(rows), -np.inf))
    most_sum = np.append(count, limits.room[rows])
    model: Any = builder.ModelBuilderHelper()
    model.fill_model_from_sparse_data(least, most, earns, least_sum, most_sum, sparse.csr_matrix(matrix))
    model.set_maximize(True)
    return model


def _charges(columns: Columns, rows: Ints) -> Any:
    return to_sparse(columns.matrix(rows, np.ones(len(rows))), len(rows))
