"""What every part shares: errors, progress, safe file writes, array types and the wording of numbers."""
