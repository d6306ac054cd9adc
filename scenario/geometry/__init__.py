"""Orbits and what follows from them: passes, links between satellites and images. Arrays in, arrays out."""
