"""Zip archives and XML, which several formats are wrapped in. Both are read within limits."""
