"""Checks across the parts of a case: its dates, its buses and its weather."""
