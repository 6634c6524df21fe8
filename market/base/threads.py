"""The solver's thread, known by name so that the command line need not import the solver."""

import threading

SOLVER_THREAD = "poolmarket-highs"


def solver_is_running() -> bool:
    return any(thread.name == SOLVER_THREAD for thread in threading.enumerate())
