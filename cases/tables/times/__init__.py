"""Dates, clock times and time zones in a table."""
