"""Studies that clear more than one day."""
