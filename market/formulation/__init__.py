"""The constraint families, one file each. docs/formulation.md lists them by name."""
