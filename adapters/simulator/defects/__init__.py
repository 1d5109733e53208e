"""Faults that can be planted in any simulated camera. Every module here registers its own."""

import pkgutil
from importlib import import_module

from adapters.simulator.defects.catalogue import DEFECTS, Defect, planted, with_defects

__all__ = ["DEFECTS", "Defect", "planted", "with_defects"]

for _module in pkgutil.iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")
