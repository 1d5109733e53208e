"""Findings and measurements across runs and driver builds."""
