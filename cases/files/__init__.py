"""Bytes in and out: limits on what is read, and the one safe way to write."""
