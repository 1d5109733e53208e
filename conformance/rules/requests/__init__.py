"""Requests, pins and streams."""
