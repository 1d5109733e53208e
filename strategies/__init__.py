"""Hypothesis strategies for valid and invalid camera data."""
