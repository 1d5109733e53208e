"""The device seam and what plugs into it."""
