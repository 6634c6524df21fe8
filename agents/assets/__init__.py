"""Each kind of participant as its owner knows it: its offer, its true cost and its next day."""
