"""The rules, a folder for each topic: its wording in TOML, its tests and its own helpers."""
