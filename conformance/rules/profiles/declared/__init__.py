"""The profile rules that need no device: they judge what a camera declares.

Importing this package imports neither pytest nor Hypothesis.
"""

from conformance.rules.profiles.declared.declarations import STATIC_RULES, Declarations

__all__ = ["STATIC_RULES", "Declarations"]
