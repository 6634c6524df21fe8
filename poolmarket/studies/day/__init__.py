"""One day: `run` and `settle`."""
