"""The one import for adapters, rules and tests of your own. `ksconform.api` lists its names.

They load on first use, so that the command starts without Hypothesis.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ksconform.api import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        # Python asks here for a submodule too, before it looks for the file.
        if find_spec(f"ksconform.{name}") or (name.startswith("_") and name != "__all__"):
            raise AttributeError(name)
        light = import_module("ksconform.for_adapters")
        return getattr(light if name in light.__all__ else import_module("ksconform.api"), name)
