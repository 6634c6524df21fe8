"""Several cases, or several pricing rules, side by side."""
