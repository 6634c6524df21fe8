"""The lists of a case whose members a selector can name."""

KINDS = ("thermal", "wind", "solar", "hydro", "renewable", "storage", "interconnector", "load")
BRANCHES = ("line", "link")
LISTS = (*KINDS, *BRANCHES, "interface")
