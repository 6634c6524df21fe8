"""The ways a day may turn out: stated, made from a forecast's errors, or reduced to a few."""
