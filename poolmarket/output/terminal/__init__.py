"""Tables, progress and the end of a command."""
