"""Scoring anyone's routes: reading them, verifying them, and setting them beside the planners'."""
