"""Market power, and owners that choose their markups by best response or by learning."""
