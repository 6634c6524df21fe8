"""What all results share: the terminal, the page, the workbook and the saved folder."""
