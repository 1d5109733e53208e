"""`py:MODULE:FUNCTION[:TEXT]`: an adapter that is named, and not installed."""

import re
import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType

from adapters.seam import Adapter
from ksmedia.errors import InputError

# A file's path may hold the colon of a drive, and the text anything.
_FORM = re.compile(
    r"(?P<module>(?:[A-Za-z]:[\\/])?[^:]+):(?P<function>\w+)(?::(?P<text>.*))?", re.S
)


def parts_of(rest: str) -> re.Match[str]:
    """Runs none of the adapter's code."""
    parts = _FORM.fullmatch(rest)
    if not parts:
        raise InputError(
            f"'py:{rest}' is not of the form py:MODULE:FUNCTION or py:FILE.py:FUNCTION"
        )
    if _is_file(parts["module"]) and not Path(parts["module"]).is_file():
        raise InputError(f"there is no adapter file {parts['module']}")
    return parts


def named_adapter(rest: str) -> tuple[Callable[[str, int], Adapter], str]:
    """The function, and the text to call it with."""
    parts = parts_of(rest)
    function = getattr(_load(parts["module"]), parts["function"], None)
    if not callable(function):
        raise InputError(f"{parts['module']} has no function named {parts['function']}")
    return function, parts["text"] or ""


def _is_file(name: str) -> bool:
    return name.casefold().endswith(".py")


@cache
def _load(name: str) -> ModuleType:
    is_file = _is_file(name)
    # Last, so that nothing in the user's folder hides a module of ours.
    sys.path.append(str(Path(name).resolve().parent if is_file else Path.cwd()))
    try:
        return _from_file(Path(name)) if is_file else import_module(name)
    except Exception as error:
        raise InputError(f"the adapter {name} cannot be loaded: {error!r}") from None


def _from_file(path: Path) -> ModuleType:
    spec = spec_from_file_location(f"ksconform_adapter_{path.stem}", path)
    assert spec and spec.loader
    module = sys.modules[spec.name] = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
