"""Reading what people type and save: encodings, numbers, tables and TOML files."""
