"""The verifier. It replays a plan against the graph and the mission, and shares no code with the planners."""

from .breaches import TOLERANCE, Breach, InvalidPlan, find_breaches, verify

__all__ = ["TOLERANCE", "Breach", "InvalidPlan", "find_breaches", "verify"]
