"""Results in memory, as text, and on disk."""
