"""ksconform."""
