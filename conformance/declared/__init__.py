"""The profile rules that need no device: they judge what a camera declares.

Importing this package imports neither pytest nor Hypothesis.
"""

from conformance.declared.declarations import STATIC_RULES, Declarations
from conformance.declared.linting import lint

__all__ = ["STATIC_RULES", "Declarations", "lint"]
