"""The sections of a result's page, and their figures. Each is None where it does not apply."""
