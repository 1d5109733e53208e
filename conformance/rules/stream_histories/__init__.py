"""Histories of steps on pins."""
