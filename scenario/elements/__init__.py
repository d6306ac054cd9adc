"""Real satellites, from TLE and OMM files."""
