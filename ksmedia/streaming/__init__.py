"""Kernel streaming: requests, pins, data ranges and formats."""
