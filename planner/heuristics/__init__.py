"""The planners that route one service after another, and prove nothing."""
