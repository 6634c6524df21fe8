"""The real-time market: each interval cleared with its look-ahead, on the day's own families."""
