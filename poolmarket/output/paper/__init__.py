"""Tables as Markdown and LaTeX, for a paper: one pandas table, or those of a whole page."""
