"""From a device spec to a bench, and back to a closed device and a finished recording."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from threading import Event

from adapters.calls import Channel
from adapters.live import LiveChannel
from adapters.recorder import Recorder
from adapters.recording import FORMAT, Session, SessionEnd
from adapters.recording_reader import Recording
from adapters.replay import ReplayChannel
from adapters.seam import Adapter, DeviceInfo
from adapters.specs import open_adapter, recording_of
from conformance.catalogue import select
from conformance.client.link import Device
from conformance.engine.bench import Bench
from conformance.engine.replaying import ReplayBench
from conformance.options import Options, suite_version
from ksmedia.package import read_package

INTERRUPTED = "the run was interrupted"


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
    )


def live_channel(adapter: Adapter, options: Options) -> LiveChannel:
    package = read_package([Path(file) for file in options.inf]) if options.inf else ()
    return LiveChannel(adapter, package)


@contextmanager
def open_bench(
    device: str | Adapter,
    options: Options,
    record_to: Path | None = None,
    interrupted: Event | None = None,
) -> Iterator[Bench]:
    """`device` is a spec, or an adapter that stays the caller's to shut down."""
    interrupted = interrupted or Event()
    with ExitStack() as stack:

        def recorded(channel: Channel, *, durable: bool) -> tuple[Channel, Recorder | None]:
            if not record_to:
                return channel, None
            recorder = Recorder(channel, record_to, durable=durable)
            stack.callback(recorder.close)
            return recorder, recorder

        bench: Bench
        source = recording_of(device) if isinstance(device, str) else None
        if source:
            recording, replay = stack.enter_context(Recording(source)), ReplayChannel()
            channel, recorder = recorded(replay, durable=False)
            session = recording.session
            seen = Device(channel, session.device, session.timeout, interrupted)
            bench = ReplayBench(seen, recording, replay, recorder)
        else:
            if isinstance(device, str):
                device = open_adapter(device, options.timeout_ticks)
                stack.callback(device.shutdown)
            info = device.describe()
            channel, recorder = recorded(live_channel(device, options), durable=not info.simulated)
            seen = Device(channel, info, options.timeout_ticks, interrupted)
            examples = options.examples or options.depth.examples
            bench = Bench(seen, new_session(info, options), examples, recorder)
        yield bench
        if recorder and not interrupted.is_set():
            recorder.note(SessionEnd(bench.describe().incomplete))
