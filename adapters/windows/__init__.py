"""What the adapters for Windows share: finding and choosing cameras, and calls that may hang."""
