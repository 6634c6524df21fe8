"""From weather, water and a plant's dimensions to MW."""
