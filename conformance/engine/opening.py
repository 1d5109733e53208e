"""From a device spec to a bench, and back to a closed device and a finished recording."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from threading import Event

from adapters.blocklist import Withholding
from adapters.calls import Call, Channel
from adapters.live import LiveChannel
from adapters.recording.entries import FORMAT, Session, SessionEnd
from adapters.recording.reader import Recording
from adapters.recording.recorder import Recorder, Sink
from adapters.recording.replay import ReplayChannel
from adapters.seam import Adapter, DeviceInfo
from adapters.specs import open_adapter, recording_of
from conformance.catalogue import select
from conformance.client.link import Device
from conformance.engine.bench import Bench
from conformance.engine.replaying import ReplayBench, ResumeBench, Switch
from conformance.options import Options, suite_version
from ksmedia.errors import InputError
from ksmedia.registry import CameraInterface


@dataclass
class Wiring:
    """What a run connects a bench to. It fills in `live` and `withholding` for a live device."""

    sink: Sink | None = None
    interrupted: Event = field(default_factory=Event)
    package: Sequence[CameraInterface] = ()
    fatal_calls: Sequence[Call] = ()
    resume_from: Path | None = None
    live: LiveChannel | None = None
    withholding: Withholding | None = None


def new_session(info: DeviceInfo, options: Options) -> Session:
    return Session(
        format=FORMAT,
        suite_version=suite_version(),
        device=info,
        timeout=options.timeout_ticks,
        fresh=options.fresh or info.simulated,
        unsafe=options.unsafe,
        depth=options.depth,
        seed=options.seed,
        rules=tuple(rule.id for rule in select(list(options.rules))),
        required=options.required,
    )


@contextmanager
def open_bench(
    device: str | Adapter, options: Options, wiring: Wiring | None = None
) -> Iterator[Bench]:
    """`device` is a spec, or an adapter that stays the caller's to shut down."""
    wiring = wiring or Wiring()
    with ExitStack() as stack:
        if isinstance(device, str) and (source := recording_of(device)):
            recording, replay = stack.enter_context(Recording(source)), ReplayChannel()
            channel, recorder = _recorded(replay, wiring, stack, durable=False)
            session = recording.session
            seen = Device(channel, session.device, session.timeout, wiring.interrupted)
            bench: Bench = ReplayBench(seen, recording, replay, recorder)
        else:
            if isinstance(device, str):
                device = open_adapter(device, options.timeout_ticks)
                stack.callback(device.shutdown)
            bench, recorder = _live_bench(device, options, wiring, stack)
        yield bench
        if recorder and not wiring.interrupted.is_set():
            recorder.note(SessionEnd(bench.incomplete))


def _live_bench(
    adapter: Adapter, options: Options, wiring: Wiring, stack: ExitStack
) -> tuple[Bench, Recorder | None]:
    info, examples = adapter.describe(), options.examples or options.depth.examples
    wiring.live = LiveChannel(adapter, wiring.package)
    switch = Switch(ReplayChannel(), wiring.live) if wiring.resume_from else None
    channel, recorder = _recorded(switch or wiring.live, wiring, stack, durable=not info.simulated)
    wiring.withholding = Withholding(channel, wiring.fatal_calls)
    device = Device(wiring.withholding, info, options.timeout_ticks, wiring.interrupted)
    if not (wiring.resume_from and switch and recorder):
        return Bench(device, new_session(info, options), examples, recorder), recorder
    earlier = stack.enter_context(Recording(wiring.resume_from))
    if _build_of(earlier.session.device) != _build_of(info):
        raise InputError(
            f"cannot resume: {info.name} is not the device and build that was recorded"
        )
    return ResumeBench(device, earlier, switch, recorder, wiring.withholding, examples), recorder


def _build_of(info: DeviceInfo) -> object:
    return info.name, info.hardware_ids, info.driver_version, info.driver_files


def _recorded(
    channel: Channel, wiring: Wiring, stack: ExitStack, *, durable: bool
) -> tuple[Channel, Recorder | None]:
    if not wiring.sink:
        return channel, None
    recorder = Recorder(channel, wiring.sink, durable=durable)
    stack.callback(recorder.flush, sync=durable)
    return recorder, recorder
