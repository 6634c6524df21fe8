"""From a CSV file or a workbook to rows of cells."""
