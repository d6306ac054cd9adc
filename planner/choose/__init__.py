"""Chooses the stations to rent, or the satellites to carry a processor."""
