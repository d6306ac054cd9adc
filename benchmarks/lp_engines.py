"""Times each LP engine in OR-Tools on the last master programme of `paper`, from a cold start."""

import time

from ortools.linear_solver import pywraplp
from ortools.linear_solver.python import model_builder

from oecplan.graph.build import build_graph
from oecplan.graph.tabulate import build_problem
from oecplan.planner.budget import Budget
from oecplan.planner.catalog import GSESH
from oecplan.planner.optimal.bounds import Bounds
from oecplan.planner.optimal.columns import Columns
from oecplan.planner.optimal.relaxation import Relaxation
from oecplan.planner.optimal.simplex import build_master, find_rows
from oecplan.planner.running import run_planner
from oecplan.scenario.load import load_mission

ENGINES = [("GLOP", ""), ("GLOP", "use_dual_simplex: true"), ("CLP", ""), ("HIGHS_LP", ""), ("PDLP", "")]


def main() -> None:
    for alpha in (12, 13):
        problem = build_problem(build_graph(load_mission("paper", [f"satellite.alpha={alpha}"])))
        seed = Columns.of(problem, run_planner(problem, GSESH, Budget()).bookings)
        relaxation = Relaxation(seed, Bounds(problem.objective), lambda: None)
        relaxation.solve(Budget())
        columns, limits = relaxation.master.columns, relaxation.master.limits
        rows = find_rows(columns, limits)
        model = model_builder.Model()
        model.helper.overwrite_model(build_master(columns, relaxation.weights, limits, rows))
        print(f"α = {alpha}: {len(columns):,} columns, {len(rows):,} limits")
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
