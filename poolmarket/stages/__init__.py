"""Clear, price and settle: the one way in which every study runs a market."""
