"""Stochastic clearing: the day-ahead schedule with the least expected cost in real time."""
