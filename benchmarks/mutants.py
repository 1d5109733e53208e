"""Faults that nobody planted: small changes to the simulator's conforming behaviour.

    python -m benchmarks.mutants COUNT SEED [JOBS]

Prints a line of JSON for each mutant. Its fate is `caught` (a finding), `crashed` (the simulator
raised or looped), `silent` (an answer changed, and no rule found anything), `same` (the line ran,
and no answer changed) or `unreached`. At the default depth and with motion allowed, each rule meets
a new reference camera and a new `usb` camera, which has the classic controls. A mutant survives
only once every rule that the change can act on has run, or has had all its calls answered as
before. Those calls and the lines that they reach are kept in ~/.cache while the code stays the
same. It forks, so it needs Linux.
"""

import gc
import hashlib
import json
import os
import pickle
import random
import signal
import sys
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial, wraps
from itertools import product, starmap
from multiprocessing import get_context
from pathlib import Path
from types import FrameType
from typing import Any, NamedTuple, TypeVar, cast

from hypothesis import strategies

from adapters.seam import Adapter
from adapters.simulator import Simulator, load_camera
from benchmarks.mutation import ROOT, Site, plant, sites
from conformance.engine.options import Options
from conformance.engine.search import generate
from conformance.rules.suite import all_checks, judge
from conformance.running.opening import open_run
from reports.record import FINDINGS

T = TypeVar("T")

_CAMERAS = ("reference", "usb")
_CPU_SECONDS_FOR_A_RULE = 10


class Run(NamedTuple):
    camera: str
    rule: str

    def __str__(self) -> str:
        return self.rule if self.camera == "reference" else f"{self.rule} on {self.camera}"


class Baseline(NamedTuple):
    """A rule on the unchanged camera, with its survey."""

    seconds: float
    lines: dict[str, set[int]]  # by file
    exchanges: bytes  # pickled, so that a fork touches only those that it needs


class Tap:
    """Stands in front of an adapter, and keeps each call with its answer."""

    def __init__(self, adapter: Simulator) -> None:
        self.adapter = adapter
        self.exchanges: list[object] = []

    def __getattr__(self, name: str) -> Callable[..., object]:
        method = getattr(self.adapter, name)

        @wraps(method)
        def call(*args: object, **named: object) -> object:
            answer = method(*args, **named)
            self.exchanges.append((name, args, named, answer))
            return answer

        setattr(self, name, call)
        return call


def forked(work: Callable[[], T]) -> T | None:
    """In a copy of this process, so that it leaves nothing behind. None if it died."""
    reading, writing = os.pipe()
    if not (child := os.fork()):
        try:
            with os.fdopen(writing, "wb") as pipe:
                pickle.dump(work(), pipe)
        except Exception as error:
            print(repr(error), file=sys.stderr)
        finally:
            os._exit(0)
    os.close(writing)
    with os.fdopen(reading, "rb") as source:
        data = source.read()
    os.waitpid(child, 0)
    return pickle.loads(data) if data else None


def camera_of(run: Run) -> Simulator:
    return Simulator(load_camera(run.camera))


def run_rule(camera: Adapter, rule: str) -> tuple[list[str], bool]:
    """The rules with findings, and whether the run broke off."""
    with open_run(camera, Options(seed=1, rules=(rule,), allow_motion=True)) as run:
        report = judge(run, [rule])
    found = sorted({result.rule for result in report.results if result.outcome in FINDINGS})
    return found, bool(report.incomplete)


def answers_alike(run: Run, baseline: Baseline) -> bool:
    """A rule that gets the same answers passes again, and this is far quicker than running it."""
    try:
        camera = camera_of(run)
        return all(
            getattr(camera, name)(*args, **named) == answer
            for name, args, named, answer in pickle.loads(baseline.exchanges)
        )
    except Exception:
        return False


def traced(run: Run) -> Baseline:
    lines: dict[str, set[int]] = defaultdict(set)
    root, start = str(ROOT), time.process_time()

    def trace(frame: FrameType, event: str, _: Any) -> Any:
        if not frame.f_code.co_filename.startswith(root):
            return None
        lines[frame.f_code.co_filename].add(frame.f_lineno)
        return trace

    sys.settrace(trace)
    tap = Tap(camera_of(run))
    found, broke_off = run_rule(cast(Adapter, tap), run.rule)
    sys.settrace(None)
    assert not found and not broke_off, f"the unchanged camera does not pass {run}"
    baseline = Baseline(time.process_time() - start, dict(lines), pickle.dumps(tap.exchanges))
    assert answers_alike(run, baseline), f"the unchanged camera does not repeat itself for {run}"
    return baseline


def trace_rules() -> dict[Run, Baseline]:
    result = {}
    rules = [rule for rule, check in all_checks().items() if check.test]
    for run in starmap(Run, product(_CAMERAS, rules)):
        # A cached function would hide its lines from every rule but the first.
        for function in caches():
            function.cache_clear()
        result[run] = traced(run)
    return result


def caches() -> list[Any]:
    modules = [each for name, each in sys.modules.items() if name.startswith("adapters.simulator")]
    return [each for m in modules for each in vars(m).values() if hasattr(each, "cache_clear")]


@cache
def baselines() -> dict[Run, Baseline]:
    code = hashlib.sha256(f"{ROOT} {sys.version}".encode() + Path(__file__).read_bytes())
    for package in ("adapters", "conformance", "ksmedia", "reports"):
        for path in sorted((ROOT.parents[1] / package).rglob("*")):
            code.update(path.read_bytes() if path.suffix in (".py", ".toml") else b"")
    kept = Path.home() / ".cache" / "ksconform-mutants" / code.hexdigest()[:16]
    if not kept.exists():
        result = forked(trace_rules)
        assert result, "the rules could not be traced"
        kept.parent.mkdir(parents=True, exist_ok=True)
        kept.write_bytes(pickle.dumps(result))
    return cast(dict[Run, Baseline], pickle.loads(kept.read_bytes()))


def reaching(file: str, lines: range) -> list[Run]:
    """Likeliest first: quick rules that reach lines nearby which few others do."""
    nearby = {
        run: each.lines[file].intersection(range(lines.start - 30, lines.stop + 30))
        for run, each in baselines().items()
        if each.lines.get(file, set()).intersection(lines)
    }
    shared_by = Counter(n for reached in nearby.values() for n in reached)
    return sorted(
        nearby,
        key=lambda run: baselines()[run].seconds / sum(1 / shared_by[n] for n in nearby[run]),
    )


def try_mutant(site: Site) -> dict[str, object]:
    change, changed = plant(site), []
    gc.freeze()
    for run in reaching(site.file, site.acts_at):
        signal.setitimer(signal.ITIMER_PROF, _CPU_SECONDS_FOR_A_RULE)  # ends the process
        if answers_alike(run, baselines()[run]):
            continue
        found, broke_off = run_rule(camera_of(run), run.rule)
        if found or broke_off:
            fate = "caught" if found else "crashed"
            return {"fate": fate, "change": change, "rules": found or [str(run)]}
        changed.append(str(run))
    fate = "silent" if changed else "same" if reaching(site.file, site.lines) else "unreached"
    return {"fate": fate, "change": change, "rules": changed[:5]}


def fate_of(site: Site) -> dict[str, object]:
    place = f"{Path(site.file).relative_to(ROOT).as_posix()}:{site.lines.start} {site.function}"
    return {"at": place, **(forked(partial(try_mutant, site)) or {"fate": "crashed"})}


def main(count: int, seed: int, jobs: int = 1) -> None:
    all_checks()
    generate(strategies.integers(), lambda _: None, 1, 5)  # or each fork pays for its start-up
    baselines()
    fates: Counter[object] = Counter()
    with ProcessPoolExecutor(jobs, get_context("fork")) as pool:
        for result in pool.map(fate_of, random.Random(seed).sample(list(sites()), count)):
            fates[result["fate"]] += 1
            print(json.dumps(result), flush=True)
    print(dict(fates), file=sys.stderr)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
