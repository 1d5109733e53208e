"""How long a camera is kept busy."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from adapters.simulator import DEFECTS, CameraSpec, Simulator, load_camera, with_defects
from benchmarks.measuring import ratio, seconds_of
from conformance.engine.options import Options
from conformance.rules.suite import judge
from conformance.running.opening import open_run
from ksmedia.streaming.ks import SECOND
from reports.record import FINDINGS


def _slow(spec: CameraSpec) -> CameraSpec:
    """5 ms for any request, a frame more for an asynchronous one, and 300 ms to start a pin."""
    return spec.replace(
        delays=spec.delays.replace(request_ms=5, completion_ms=33, pin_start_ms=300)
    )


def on_a_slow_camera() -> Iterator[str]:
    camera = Simulator(_slow(load_camera("reference")))
    started = camera.now()
    with open_run(camera, Options(seed=1)) as bench:
        judge(bench)
    yield f"a default run takes {(camera.now() - started) / SECOND:.0f} s of the camera's time"
    missed = []
    for defect in DEFECTS.values():
        faulty = Simulator(with_defects(_slow(load_camera(defect.camera)), [defect.name]))
        with open_run(faulty, Options(seed=1)) as bench:
            results = [finding.result for finding in judge(bench, [defect.rule])]
        if not any(r.rule == defect.rule and r.outcome in FINDINGS for r in results):
            missed.append(defect.name)
    yield f"{len(DEFECTS) - len(missed)} of {len(DEFECTS)} defects are caught on it"
    yield from (f"missed: {name}" for name in missed)


def two_devices() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "slow.toml").write_text(
            'extends = "webcam"\nreal_time = true\n[delays]\nrequest_ms = 5\npin_start_ms = 300\n'
        )
        command = ("-m", "ksconform", "run", "--seed", 1, *("--device", "sim:slow.toml") * 2)
        together, in_turn = (seconds_of(*command, "--jobs", jobs, cwd=folder) for jobs in (2, 1))
    yield ratio("two slow cameras side by side, to the two in turn", together, in_turn)
