"""A team's own requirements."""
