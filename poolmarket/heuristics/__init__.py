"""Search for a schedule by a genetic algorithm or by TLBO.

Only `trial` calls a solver, and only once the search has ended.
"""
