"""Going on from an old plan: its past is kept, the rest is planned as a problem of its own, and the two are joined."""
