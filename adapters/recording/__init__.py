"""Recordings: their format, writing, reading and replaying."""
