"""The extended camera controls."""
