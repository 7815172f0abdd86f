"""Users' text, tables, units and TOML."""
