"""The loops that numba compiles: the ledger, and the searches on the problem's tables.

They are plain Python, and run as such with NUMBA_DISABLE_JIT=1.
"""
