"""One HTML page that works offline: its parts, its figures' style, and how it is written."""
