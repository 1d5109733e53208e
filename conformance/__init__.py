"""The rules, as a pytest suite, and the machinery that runs them."""
