"""Real satellites, from the files that `constellation.elements` names."""
