"""The `optimal` planner: column generation, rounding, and a bound that proves how good the plan is."""
