"""The sparse model of named families, and the back ends that solve it."""
