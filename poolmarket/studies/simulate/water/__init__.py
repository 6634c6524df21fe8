"""The level at which each window leaves each reservoir."""
