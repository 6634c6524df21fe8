"""What the operator is told, and what it decides: offers, settings and the schedule."""
