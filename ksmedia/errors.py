"""Errors that every layer may raise."""


class InputError(Exception):
    """A file or option from the user cannot be used. The message names the cause."""


class MalformedError(ValueError):
    """Bytes are too short for a structure, or their own sizes and counts contradict them."""
