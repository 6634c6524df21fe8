"""Changes to a case's plain data, made before it is validated: set, scale, remove and add."""

from poolmarket.cases.changes.keys import read_assignment, read_value
from poolmarket.cases.changes.setting import apply_changes

__all__ = ["apply_changes", "read_assignment", "read_value"]
