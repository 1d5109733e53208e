"""One result record and its renderings."""
