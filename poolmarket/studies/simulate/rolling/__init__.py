"""The rolling horizon: each window, and what one day hands to the next."""
