"""Each producer's own best day at given prices."""
