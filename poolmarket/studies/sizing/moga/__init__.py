"""The paper's heuristic, ε-MOGA."""
