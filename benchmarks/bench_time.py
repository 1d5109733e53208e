"""How long a camera is kept busy."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from adapters.simulator import (
    DEFECTS,
    CameraSpec,
    Simulator,
    camera_from_table,
    load_camera,
    with_defects,
)
from benchmarks.measuring import ratio, seconds_of
from conformance.engine.options import Depth, Options
from conformance.rules.suite import judge
from conformance.running.opening import open_run
from ksmedia.streaming.ks import SECOND
from reports.record import FINDINGS


def _slow(spec: CameraSpec) -> CameraSpec:
    """5 ms for any request, a frame more for an asynchronous one, and 300 ms to start a pin."""
    return spec.replace(
        delays=spec.delays.replace(request_ms=5, completion_ms=33, pin_start_ms=300)
    )


def _many_ranges() -> CameraSpec:
    """A webcam with 300 ranges: three subtypes in twenty sizes at five rates."""
    ranges = [
        {"subtype": subtype, "width": 96 * step, "height": 54 * step, "interval": SECOND // fps}
        for subtype in ("YUY2", "NV12", "MJPG")
        for step in range(2, 42, 2)
        for fps in (30, 20, 15, 10, 5)
    ]
    return camera_from_table(
        {"extends": "webcam", "pins": [{"category": "capture", "ranges": ranges}]}
    )


def _device_seconds(spec: CameraSpec, depth: Depth) -> float:
    camera = Simulator(_slow(spec))
    started = camera.now()
    with open_run(camera, Options(seed=1, depth=depth)) as run:
        judge(run)
    return (camera.now() - started) / SECOND


def at_certify_depth() -> Iterator[str]:
    for name, spec in (("reference", load_camera("reference")), ("300 ranges", _many_ranges())):
        yield f"{name}: {_device_seconds(spec, Depth.CERTIFY):.0f} s of the camera's time"


def on_a_slow_camera() -> Iterator[str]:
    for name, spec in (("reference", load_camera("reference")), ("300 ranges", _many_ranges())):
        yield f"{name}: a default run takes {_device_seconds(spec, Depth.QUICK):.0f} s of its time"
    missed = []
    for defect in DEFECTS.values():
        faulty = Simulator(with_defects(_slow(load_camera(defect.camera)), [defect.name]))
        with open_run(faulty, Options(seed=1, allow_motion=True)) as run:
            results = judge(run, filter(None, (defect.rule, defect.met_in))).results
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
