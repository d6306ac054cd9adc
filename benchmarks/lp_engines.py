"""Times each LP engine in OR-Tools on the last master programme of `paper`, from a cold start."""

import time

import numpy as np
from ortools.linear_solver import pywraplp
from ortools.linear_solver.python import model_builder

from oecplan.core.progress import QUIET
from oecplan.graph.build import build_graph
from oecplan.planner.budget import Budget
from oecplan.planner.gsesh import book_in_order
from oecplan.planner.optimal.bounds import Bounds
from oecplan.planner.optimal.limits import build_limits
from oecplan.planner.optimal.master import Objective, build_master
from oecplan.planner.optimal.relaxation import Relaxation
from oecplan.scenario.load import load_mission

ENGINES = [("GLOP", ""), ("GLOP", "use_dual_simplex: true"), ("CLP", ""), ("HIGHS_LP", ""), ("PDLP", "")]


def main() -> None:
    for alpha in (12, 13):
        graph = build_graph(load_mission("paper", [f"satellite.alpha={alpha}"]))
        objective, limits = Objective(np.ones(len(graph.groups)), 4.0), build_limits(graph)
        relaxation = Relaxation(graph, book_in_order(graph, "gsesh", QUIET), Bounds(graph.groups), lambda: None)
        relaxation.converge(objective, Budget())
        pool = relaxation.pool
        rows = np.flatnonzero(pool.charges @ graph.groups.count[pool.group] > limits.room)
        model = model_builder.Model()
        model.helper.overwrite_model(build_master(pool, graph.groups.count, limits, rows, objective))
        print(f"α = {alpha}: {len(pool):,} columns, {len(rows):,} limits")
        for engine, parameters in ENGINES:
            solver = pywraplp.Solver.CreateSolver(engine)
            solver.LoadModelFromProto(model.export_to_proto())
            solver.SetSolverSpecificParametersAsString(parameters)
            solver.SetTimeLimit(30_000)
            began = time.process_time()
            solved = solver.Solve() == solver.OPTIMAL
            print(f"  {engine} {parameters}: {time.process_time() - began:.2f} s{'' if solved else ', not solved'}")


if __name__ == "__main__":
    main()
