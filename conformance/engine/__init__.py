"""Runs rules against a device or a recording, with or without pytest."""
