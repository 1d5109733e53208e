"""Cameras as applications see them, through Media Foundation."""
