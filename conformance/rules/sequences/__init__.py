"""Sequences of calls."""
