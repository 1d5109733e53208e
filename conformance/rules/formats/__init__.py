"""Data ranges, config caps and format negotiation."""
