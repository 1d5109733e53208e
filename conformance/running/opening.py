"""From a device spec to a run, and back to a closed device and a finished recording."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from threading import Event

from adapters.blocklist import Blocklist
from adapters.calls import Answer, Call, Channel
from adapters.isolation.channel import Connection
from adapters.live import LiveChannel
from adapters.recording.entries import FORMAT, INTERRUPTED, Session, SessionEnd
from adapters.recording.reader import Recording
from adapters.recording.recorder import Recorder, Sink
from adapters.recording.replay import ReplayChannel
from adapters.seam import Adapter, DeviceInfo
from adapters.specs import open_adapter, recording_of
from conformance.client.link import Device
from conformance.engine.catalogue import select
from conformance.engine.device_run import DeviceRun
from conformance.engine.options import Options, suite_version
from conformance.engine.replaying import ReplayRun, ResumeRun, Switch
from conformance.rules.suite import RULEBOOK
from ksmedia.errors import InputError
from ksmedia.registry import CameraInterface


@dataclass
class Replaceable:
    """The channel to a device that a recovery may connect anew, between two cases."""

    connection: Connection

    def begin_case(self) -> None:
        self.connection.begin_case()

    def send(self, call: Call) -> Answer:
        return self.connection.send(call)


@dataclass
class Wiring:
    """What a run is connected to. For a live device, `open_run` sets `live` and `blocklist`."""

    sink: Sink | None = None
    interrupted: Event = field(default_factory=Event)
    package: Sequence[CameraInterface] = ()
    fatal_calls: Sequence[Call] = ()
    resume_from: Path | None = None
    live: Replaceable | None = None
    blocklist: Blocklist | None = None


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
        allow_motion=options.allow_motion,
    )


@contextmanager
def open_run(
    device: str | Adapter | Connection, options: Options, wiring: Wiring | None = None
) -> Iterator[DeviceRun]:
    """`device` is a spec, to be opened in this process, or stays the caller's to shut down."""
    wiring = wiring or Wiring()
    with ExitStack() as stack:
        if isinstance(device, str) and (source := recording_of(device)):
            recording, replay = stack.enter_context(Recording(source)), ReplayChannel()
            channel, recorder = _recorded(replay, wiring, stack, durable=False)
            session = recording.session
            seen = Device(channel, session.device, session.timeout, wiring.interrupted)
            run: DeviceRun = ReplayRun(RULEBOOK, seen, recording, replay, recorder)
        else:
            if isinstance(device, str):
                device = open_adapter(device, options.timeout_ticks)
                stack.callback(device.shutdown)
            if not isinstance(device, Connection):
                device = LiveChannel(device, wiring.package)
            run, recorder = _live_run(device, options, wiring, stack)
        yield run
        if recorder:
            recorder.note(
                SessionEnd(INTERRUPTED if wiring.interrupted.is_set() else run.incomplete)
            )


def _live_run(
    connection: Connection, options: Options, wiring: Wiring, stack: ExitStack
) -> tuple[DeviceRun, Recorder | None]:
    info, examples = connection.describe(), options.examples or options.depth.examples
    wiring.live = Replaceable(connection)
    switch = Switch(ReplayChannel(), wiring.live) if wiring.resume_from else None
    channel, recorder = _recorded(switch or wiring.live, wiring, stack, durable=not info.simulated)
    wiring.blocklist = Blocklist(channel, wiring.fatal_calls)
    device = Device(wiring.blocklist, info, options.timeout_ticks, wiring.interrupted)
    if not (wiring.resume_from and switch and recorder):
        return DeviceRun(RULEBOOK, device, new_session(info, options), examples, recorder), recorder
    earlier = stack.enter_context(Recording(wiring.resume_from))
    if device_and_build(earlier.session.device) != device_and_build(info):
        raise InputError(
            f"cannot resume: {info.name} is not the device and build that was recorded"
        )
    return ResumeRun(
        RULEBOOK, device, earlier, switch, recorder, wiring.blocklist, examples
    ), recorder


def device_and_build(info: DeviceInfo) -> object:
    return info.name, info.hardware_ids, info.driver_version, info.driver_files


def _recorded(
    channel: Channel, wiring: Wiring, stack: ExitStack, *, durable: bool
) -> tuple[Channel, Recorder | None]:
    if not wiring.sink:
        return channel, None
    recorder = Recorder(channel, wiring.sink, durable=durable)
    stack.callback(recorder.flush, sync=durable)
    return recorder, recorder
