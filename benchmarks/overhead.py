"""What the suite itself costs on the simulator."""

import tempfile
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import hypothesis
from hypothesis import HealthCheck, Phase
from hypothesis import strategies as st
from msgspec.structs import replace

from adapters.calls import IsPresent
from adapters.isolation.channel import connect
from adapters.recording.recorder import FileSink
from adapters.seam import DeviceInfo
from adapters.simulator import Simulator, load_camera
from benchmarks.measuring import best_seconds, cost_of, ratio, seconds_of
from conformance.engine.options import Options
from conformance.engine.search import derived_seed
from conformance.rules.suite import all_checks, judge
from conformance.running.opening import Wiring, open_run
from ksmedia.streaming.ks import SECOND

_RUN = "from benchmarks.overhead import run; import sys; run(*sys.argv[1:])"
# Not a `py:` adapter, which would get a process of its own as `ioctl` does not.
_COMMAND_ON_HARDWARE = """
from msgspec.structs import replace
from adapters.simulator import Simulator
from ksconform.cli import main
describe = Simulator.describe
Simulator.describe = lambda self: replace(describe(self), simulated=False)
main()
"""


def run(device: str = "sim", record_to: str = "", examples: str = "0") -> None:
    """Every rule, without pytest and without reports."""
    options = Options(seed=1, examples=int(examples))
    if record_to:
        Path(record_to).unlink(missing_ok=True)
    with (
        closing(FileSink(Path(record_to))) as sink,
        open_run(device, options, Wiring(sink if record_to else None)) as bench,
    ):
        judge(bench)


def _draw_only(*, fixed_too: bool) -> None:
    """One empty Hypothesis test for each subject, with the seed and count that a run gives it."""
    with open_run("sim", Options(seed=1)) as bench:
        for check in all_checks().values():
            for subject in bench.subjects(check) if check.cases else ():
                fixed = subject.fixed if fixed_too else ()
                if not fixed and subject.generated is None:
                    continue
                test = hypothesis.given(
                    case=st.none() if subject.generated is None else subject.generated
                )(lambda case: None)
                for case in fixed:
                    test = hypothesis.example(case=case)(test)
                settings = hypothesis.settings(
                    max_examples=max(1, round(bench.examples * subject.share)),
                    phases=[Phase.explicit, *[Phase.generate] * (subject.generated is not None)],
                    database=None,
                    deadline=None,
                    derandomize=False,
                    suppress_health_check=list(HealthCheck),
                )
                hypothesis.seed(derived_seed(1, check.rule.id, subject.name))(settings(test))()


def against_hypothesis_alone() -> Iterator[str]:
    whole, every_case, drawn = best_seconds(
        run, lambda: _draw_only(fixed_too=True), lambda: _draw_only(fixed_too=False)
    )
    yield ratio(
        "a run, to Hypothesis with the same cases, fixed ones as @example", whole, every_case
    )
    yield ratio("a run, to Hypothesis with only the generated cases", whole, drawn)


def recording_and_replay() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        file = f"{folder}/session.jsonl"
        bare, recorded, replayed = best_seconds(
            run, lambda: run("sim", file), lambda: run(f"replay:{file}"), rounds=7
        )
    yield ratio("a recorded run, to one that is not", recorded, bare)
    yield ratio("its replay, to the recorded run", replayed, recorded)


class _Hardware(Simulator):
    def describe(self) -> DeviceInfo:
        return replace(super().describe(), simulated=False)


def as_hardware(*_: object) -> Simulator:
    return _Hardware(load_camera("reference"))


def writing_ahead() -> Iterator[str]:
    """In the current folder, since a temporary one may be in memory."""
    with tempfile.TemporaryDirectory(dir=".") as folder:
        file = f"{folder}/session.jsonl"
        buffered, durable = best_seconds(
            lambda: run("sim", file), lambda: run(f"py:{__name__}:as_hardware", file)
        )
        command = ("run", "--seed", 1, "--out", folder)
        plain, as_real = best_seconds(
            lambda: seconds_of("-m", "ksconform", *command),
            lambda: seconds_of("-c", _COMMAND_ON_HARDWARE, *command),
            rounds=7,
        )
    yield ratio("`ksconform run` recorded as on hardware, to that on the simulator", as_real, plain)
    yield ratio("the same without start-up and reports", durable, buffered)
    syncs: list[bool] = []
    counter = SimpleNamespace(write=lambda _, *, sync: syncs.append(sync))
    with open_run(as_hardware(), Options(seed=1), Wiring(counter)) as bench:
        judge(bench)
    yield f"it syncs {sum(syncs)} times"


def adapter_in_its_own_process() -> Iterator[str]:
    spec, count = f"py:{__name__}:as_hardware", 5000
    started = time.perf_counter()
    channel = connect(spec, SECOND)
    opened = time.perf_counter()
    for _ in range(count):
        channel.send(IsPresent())
    each = (time.perf_counter() - opened) / count
    channel.shutdown()
    yield f"{opened - started:.2f} s to start, and {each * 1000:.3f} ms a call"


def ten_times_the_examples() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        short, long, longest = (Path(folder, name) for name in ("short", "long", "longest"))
        examples = Options().depth.examples
        one, ten = (
            cost_of(_RUN, "sim", short, examples),
            cost_of(_RUN, "sim", long, 10 * examples),
        )
        yield ratio("time at ten times the generated cases", ten.seconds, one.seconds)
        yield ratio("memory at ten times the generated cases", ten.megabytes, one.megabytes, "MB")
        _repeat_cases(short, longest, 10)
        one, ten = (cost_of(_RUN, f"replay:{file}") for file in (short, longest))
        yield ratio("replay time at ten times the session length", ten.seconds, one.seconds)
        size = longest.stat().st_size / 2**20
        yield f"replay memory for that {size:.0f} MB session: {ten.megabytes:.0f} MB"


def _repeat_cases(source: Path, target: Path, times: int) -> None:
    lines = source.read_bytes().splitlines(keepends=True)
    first = next(n for n, line in enumerate(lines) if line.startswith(b'{"type":"case_end"')) + 1
    target.write_bytes(b"".join(lines[:first] + lines[first:-1] * times + lines[-1:]))
