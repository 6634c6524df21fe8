"""The sizes of plants, chosen together with their schedule."""
