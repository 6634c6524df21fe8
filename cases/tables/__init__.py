"""CSV files and workbooks as people save them."""

from poolmarket.cases.tables.escaping import as_typed, csv_text
from poolmarket.cases.tables.plain_table import is_number, read_table

__all__ = ["as_typed", "csv_text", "is_number", "read_table"]
