"""How far the planners let floating-point sums pass a limit."""

# A limit that is met exactly must not be lost to rounding. It is relative, and the verifier allows ten times as much.
ROUNDING = 1e-10
