"""What one control demands of another."""
