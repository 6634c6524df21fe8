"""Say where and why no schedule exists: by arithmetic if possible, else by an elastic model."""
