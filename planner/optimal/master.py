"""The linear programme over the paths found so far.

maximise    Σ reward(path) · x(path) − penalty · Σ value(demand) · rejected(demand)
subject to  Σ x(paths of a demand) + rejected(demand) = its count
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
from ...graph.objective import Objective
from ..budget import Budget
from .columns import Columns
from .room import Limits


@dataclass(frozen=True)
class Weights:
    """The objective's two parts as one number, in which a service counts for about 1."""

    unit_mb: float  # the saving that earns `saving`
    saving: float
    penalty: float  # for each unit of value that is lost

    def reward(self, saved_mb: Floats) -> Floats:
        return self.saving * saved_mb / self.unit_mb


@dataclass(frozen=True, eq=False)
class Relaxed:
    """A solution that may split services."""

    services: Floats  # by column
    lost: float  # the value of those that are rejected
    earned: float  # the programme's objective
    price: Floats  # by resource; 0 for those left out
    demand_price: Floats  # what one more service of each demand would earn


def build_master(columns: Columns, objective: Objective, limits: Limits, rows: Ints, weights: Weights) -> Any:
    """Its variables are the columns, the rejections and the energy carried. Only resources in `rows` are limited."""
    paths, demands, carries = len(columns), len(objective.count), len(limits.giver)
    members = sparse.csc_array((np.ones(paths), (columns.demand, np.arange(paths))), (demands, paths))
    ends = np.append(limits.giver, limits.taker)
    signs = np.repeat([1.0, -1.0], carries)
    carried = sparse.csr_array((signs, (ends, np.tile(np.arange(carries), 2))), (len(limits.room), carries))
    blocks: Any = [
        [members, sparse.eye_array(demands), None],
        [columns.charges[rows], None, carried[rows]],
    ]
    matrix: Any = sparse.block_array(blocks, format="csr")

    least = np.zeros(paths + demands + carries)
    most = np.append(np.full(paths + demands, np.inf), limits.most_carried_j)
    earns = np.concatenate([weights.reward(columns.saved_mb), -weights.penalty * objective.value, np.zeros(carries)])
    least_sum = np.append(objective.count, np.full(len(rows), -np.inf))
    most_sum = np.append(objective.count, limits.room[rows])
    model: Any = builder.ModelBuilderHelper()
    model.fill_model_from_sparse_data(least, most, earns, least_sum, most_sum, sparse.csr_matrix(matrix))
    model.set_maximize(True)
    return model


def solve_master(
    columns: Columns, objective: Objective, limits: Limits, rows: Ints, weights: Weights, budget: Budget
) -> Relaxed | None:
    """None means that the solver stopped short of the optimum."""
    model = build_master(columns, objective, limits, rows, weights)
    paths, demands = len(columns), len(objective.count)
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
            values = np.maximum(solver.variable_values(), 0.0)
            duals = solver.dual_values()
            lost = float((values[paths : paths + demands] * objective.value).sum())
            price = np.zeros(len(limits.room))
            price[rows] = np.maximum(duals[demands:], 0.0)
            return Relaxed(values[:paths], lost, solver.objective_value(), price, duals[:demands])
    return None
