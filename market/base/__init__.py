"""What every part is made of: records, errors and quantities."""
