"""The property sets that came before the extended controls."""
