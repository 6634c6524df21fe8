"""True cost and profit: what the operator cannot see."""
