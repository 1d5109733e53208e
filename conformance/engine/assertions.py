"""A plain `assert` in a user's rule, as a finding."""

import ast
import linecache
import traceback
from contextlib import suppress
from pathlib import Path
from types import FrameType

from conformance.client.errors import Violation

_OUR_PACKAGES = {"adapters", "conformance", "ksmedia", "reports", "strategies"}
_LONGEST_VALUE = 80


def failed_assertion(error: Exception) -> Violation | None:
    """Of an error that was caught around a test. An assertion in our own code is our bug."""
    frames = list(traceback.walk_tb(error.__traceback__))[1:]
    packages = {frame.f_globals.get("__name__", "").partition(".")[0] for frame, _ in frames}
    if not isinstance(error, AssertionError) or not frames or packages & _OUR_PACKAGES:
        return None
    frame, line = frames[-1]
    condition = _condition_at(frame, line)
    place = f"the assertion in {Path(frame.f_code.co_filename).name}, line {line}, failed"
    said = str(error).strip().partition("\n")[0] or _values_in(condition, frame)
    expected = ast.unparse(condition) if condition else "what the rule says"
    return Violation(expected, f"{place}: {said}" if said else place)


def _condition_at(frame: FrameType, line: int) -> ast.expr | None:
    source = "".join(linecache.getlines(frame.f_code.co_filename, frame.f_globals))
    with suppress(SyntaxError, ValueError):
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Assert) and node.lineno <= line <= (node.end_lineno or line):
                return node.test
    return None


def _values_in(condition: ast.expr | None, frame: FrameType) -> str:
    """Only of variables: to evaluate more might send the device another request."""
    names = [n.id for n in ast.walk(condition) if isinstance(n, ast.Name)] if condition else []
    values = {name: repr(frame.f_locals[name]) for name in names if name in frame.f_locals}
    return ", ".join(
        f"{name}={text[:_LONGEST_VALUE]}" for name, text in values.items() if " at 0x" not in text
    )
