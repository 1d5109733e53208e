"""A whole run: its plan, its workers, and the report that their results make."""
