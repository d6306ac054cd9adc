"""The integer programme on the edges of the graph: exact, for small cases."""
