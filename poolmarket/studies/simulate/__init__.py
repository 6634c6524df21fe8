"""Many days, cleared one after another."""
