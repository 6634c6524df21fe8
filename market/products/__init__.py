"""What the operator buys: energy at each node, and each reserve product."""
