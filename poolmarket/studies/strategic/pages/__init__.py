"""The pages, tables and figures of the strategic studies."""
