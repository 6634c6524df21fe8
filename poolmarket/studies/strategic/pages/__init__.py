"""Their pages, tables and figures."""
