"""Other tools' files. Each reader produces only what a TOML case can state."""
