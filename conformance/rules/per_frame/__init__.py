"""Per-frame settings and variable photo sequences."""
