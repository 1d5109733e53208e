"""The typed client that speaks kernel streaming over a channel."""
