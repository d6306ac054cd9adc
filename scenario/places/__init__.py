"""Places on Earth: stations, regions and countries."""
