"""CSV tables: the one reader and writer, and each table that a scenario may name."""
