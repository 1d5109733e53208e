"""Where the simulator's conforming behaviour can be changed, and changing it in this process."""

import ast
import copy
import gc
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType
from typing import NamedTuple

from adapters import simulator

ROOT = Path(simulator.__file__).parent
# These read camera files, or are no built-in conforming camera's behaviour.
_LEFT_OUT = (
    "defects/", "avscamera/", "intermittent.py", "__init__", "adapter.py", "clock.py",
    "driver.py", "habits.py", "loading.py", "spec.py", "table.py", "parts.py", "_builder.py",
    "from_profiles.py", "models.py", "pages.py",
)  # fmt: skip
_OTHER_OPERATOR: dict[type, type] = {
    ast.Lt: ast.LtE, ast.LtE: ast.Lt, ast.Gt: ast.GtE, ast.GtE: ast.Gt, ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq, ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Add, ast.BitOr: ast.BitAnd,
}  # fmt: skip


class Site(NamedTuple):
    file: str
    function: str
    index: int  # of the node, in the order of ast.walk
    lines: range
    acts_at: range  # it changes nothing unless one of these runs: for an `if`, its body


def mutate(node: ast.AST) -> bool:
    """Change the node in place, if it is of a kind that can be."""
    match node:
        case ast.Compare(ops=[first, *_]) if type(first) in _OTHER_OPERATOR:
            node.ops[0] = _OTHER_OPERATOR[type(first)]()
        case ast.BinOp(op=op) if type(op) in _OTHER_OPERATOR and "None" not in ast.unparse(node):
            node.op = _OTHER_OPERATOR[type(op)]()
        case ast.If():
            node.test = ast.BoolOp(ast.And(), [node.test, ast.Constant(False)])
        case ast.Expr(value=ast.Call()):
            node.value = ast.BoolOp(ast.And(), [ast.Constant(False), node.value])
        case ast.Assign(targets=[ast.Attribute(value=ast.Name(id="self")) as target]):
            node.targets = [ast.Name(f"_{target.attr}", ast.Store())]
        case ast.AugAssign(
            target=ast.Attribute(value=ast.Name(id="self")), op=ast.Add() | ast.Sub()
        ):
            node.value = ast.Constant(0)
        case _:
            return False
    return True


def sites() -> Iterator[Site]:
    for path in sorted(ROOT.rglob("*.py")):
        if any(word in path.relative_to(ROOT).as_posix() for word in _LEFT_OUT):
            continue
        tree = ast.parse(path.read_bytes())
        index_of = {id(node): index for index, node in enumerate(ast.walk(tree))}
        tops = [
            n for top in tree.body for n in (top.body if isinstance(top, ast.ClassDef) else [top])
        ]
        for function in (
            n for n in tops if isinstance(n, ast.FunctionDef) and n.name != "__init__"
        ):
            nodes = [each for statement in function.body for each in ast.walk(statement)]
            annotations = [each.annotation for each in nodes if isinstance(each, ast.AnnAssign)]
            for node in (each for each in nodes if each not in annotations):
                # A habit's own branch is legal either way.
                of_a_habit = "habits" in ast.unparse(getattr(node, "test", node))
                if (
                    isinstance(node, ast.stmt | ast.expr)
                    and not of_a_habit
                    and mutate(copy.deepcopy(node))
                ):
                    yield Site(str(path), function.name, index_of[id(node)], *_extents(node))


def _extents(node: ast.stmt | ast.expr) -> list[range]:
    parts = (node.test, node.body[0]) if isinstance(node, ast.If) else (node, node)
    return [range(part.lineno, (part.end_lineno or part.lineno) + 1) for part in parts]


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


def plant(site: Site) -> list[str]:
    """Swap the code of the loaded functions. Gives the line before and after."""
    tree = ast.parse(Path(site.file).read_bytes())
    node = list(ast.walk(tree))[site.index]
    before = ast.unparse(node).splitlines()[0]
    mutate(node)
    module = compile(ast.fix_missing_locations(tree), site.file, "exec")
    new = {(code.co_qualname, code.co_firstlineno): code for code in _codes(module)}
    swapped = False
    for each in gc.get_objects():
        old = each.__code__ if isinstance(each, FunctionType) else None
        if old and old.co_filename == site.file and old.co_name == site.function:
            each.__code__ = new[old.co_qualname, old.co_firstlineno]
            swapped |= each.__code__ != old
    assert swapped, f"nothing was planted at {site}"
    return [before, ast.unparse(node).splitlines()[0]]
