"""The grid, its DC power flow, and its limits in the model."""
