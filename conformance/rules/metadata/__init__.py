"""Frame metadata: the buffer, its items, and what they show of the controls."""
