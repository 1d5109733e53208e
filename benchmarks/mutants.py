"""Faults that nobody planted: small changes to the simulator's conforming behaviour.

    python -m benchmarks.mutants COUNT SEED [JOBS]

Prints a line of JSON for each mutant. Its fate is `caught` (a finding), `crashed` (the simulator
raised), `silent` (an answer changed, and no rule found anything), `same` (the line ran, and no
answer changed) or `unreached`. Each rule meets a new reference camera at the default depth, and
only the rules that reach the changed line run. It forks, so it needs Linux.
"""

import ast
import copy
import gc
import hashlib
import json
import multiprocessing
import random
import signal
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FrameType, FunctionType
from typing import Any, NamedTuple

from adapters import simulator
from adapters.simulator import Simulator, load_camera
from conformance.engine.options import Options
from conformance.rules.suite import all_checks, judge
from conformance.running.opening import Wiring, open_run
from reports.record import FINDINGS

ROOT = Path(simulator.__file__).parent
# These read camera files, or are not the reference camera's behaviour.
_LEFT_OUT = (
    "defects/", "avscamera/", "classic", "__init__", "adapter.py", "clock.py", "driver.py",
    "habits.py", "loading.py", "spec.py", "table.py", "parts.py", "_builder.py",
    "from_profiles.py", "profile_store.py", "models.py", "pages.py",
)  # fmt: skip
_OTHER_OPERATOR: dict[type, type] = {
    ast.Lt: ast.LtE, ast.LtE: ast.Lt, ast.Gt: ast.GtE, ast.GtE: ast.Gt, ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq, ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Add, ast.BitOr: ast.BitAnd,
}  # fmt: skip
_SECONDS_FOR_A_RULE = 120

Line = tuple[str, int]


class Site(NamedTuple):
    file: str
    function: str
    index: int  # of the node, in the order of ast.walk
    line: int


class Digest:
    def __init__(self) -> None:
        self.hash = hashlib.sha256()

    def write(self, data: bytes, *, sync: bool) -> None:
        self.hash.update(data)


def mutate(node: ast.AST) -> bool:
    """Change the node in place, if it is of a kind that can be."""
    match node:
        case ast.Compare(ops=[first, *_]) if type(first) in _OTHER_OPERATOR:
            node.ops[0] = _OTHER_OPERATOR[type(first)]()
        case ast.BinOp(op=op) if type(op) in _OTHER_OPERATOR and "None" not in ast.unparse(node):
            node.op = _OTHER_OPERATOR[type(op)]()
        case ast.If():
            node.test = ast.BoolOp(ast.And(), [ast.Constant(False), node.test])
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
            for node in (each for statement in function.body for each in ast.walk(statement)):
                # A habit's own branch is legal either way.
                of_a_habit = "habits" in ast.unparse(getattr(node, "test", node))
                if (
                    isinstance(node, ast.stmt | ast.expr)
                    and not of_a_habit
                    and mutate(copy.deepcopy(node))
                ):
                    yield Site(str(path), function.name, index_of[id(node)], node.lineno)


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
    for each in gc.get_objects():
        old = each.__code__ if isinstance(each, FunctionType) else None
        if old and old.co_filename == site.file and old.co_name == site.function:
            each.__code__ = new[old.co_qualname, old.co_firstlineno]
    return [before, ast.unparse(node).splitlines()[0]]


def run_rule(rule: str) -> tuple[str, list[str], bool]:
    """The digest of all calls and answers, the rules with findings, and whether it broke off."""
    digest, camera = Digest(), Simulator(load_camera("reference"))
    with open_run(camera, Options(seed=1, rules=(rule,)), Wiring(digest)) as run:
        report = judge(run, [rule])
    found = sorted({result.rule for result in report.results if result.outcome in FINDINGS})
    return digest.hash.hexdigest(), found, bool(report.incomplete)


def traced(rule: str) -> tuple[str, str, set[Line]]:
    lines: set[Line] = set()

    def trace(frame: FrameType, event: str, _: Any) -> Any:
        if not frame.f_code.co_filename.startswith(str(ROOT)):
            return None
        lines.add((frame.f_code.co_filename, frame.f_lineno))
        return trace

    sys.settrace(trace)
    digest, found, broke_off = run_rule(rule)
    sys.settrace(None)
    assert not found and not broke_off, f"the reference camera does not pass {rule}"
    return rule, digest, lines


def fate_of(job: tuple[Site, dict[str, str]]) -> dict[str, object]:
    site, clean = job
    change, changed = plant(site), []
    fate, found = "same" if clean else "unreached", list[str]()
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    for rule, digest in clean.items():
        signal.alarm(_SECONDS_FOR_A_RULE)
        try:
            now, found, broke_off = run_rule(rule)
        except (Exception, KeyboardInterrupt):
            now, found, broke_off = "", [], True
        changed += [rule] * (now != digest)
        if found or broke_off:
            fate = "caught" if found else "crashed"
            break
        fate = "silent" if changed else fate
    place = f"{Path(site.file).relative_to(ROOT).as_posix()}:{site.line} {site.function}"
    return {"fate": fate, "at": place, "change": change, "rules": found or changed[:5]}


def main(count: int, seed: int, jobs: int = 1) -> None:
    rules = [rule for rule, check in all_checks().items() if check.test]
    # A process for each task, so that no cache holds what another one computed.
    with multiprocessing.get_context("fork").Pool(jobs, maxtasksperchild=1) as pool:
        reaching: dict[Line, dict[str, str]] = defaultdict(dict)
        for rule, digest, lines in sorted(pool.map(traced, rules, 1), key=lambda r: len(r[2])):
            for line in lines:
                reaching[line][rule] = digest
        chosen = random.Random(seed).sample(list(sites()), count)
        fates: Counter[object] = Counter()
        for result in pool.imap(
            fate_of, [(site, reaching[site.file, site.line]) for site in chosen]
        ):
            fates[result["fate"]] += 1
            print(json.dumps(result), flush=True)
    print(dict(fates), file=sys.stderr)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
