"""Real satellites, from their operators' tables of positions: CCSDS Orbit Ephemeris Messages (OEM)."""
