"""What `doctor --bundle` writes: each route's answers, and nothing that identifies anyone."""

import re
import uuid
from contextlib import ExitStack, suppress
from threading import Event

from adapters.isolation.channel import connect
from adapters.seam import DeviceInfo, DeviceUnavailableError
from adapters.specs import scheme_of
from conformance.client.assumptions import Answers, answers_to_assumptions
from conformance.client.camera import Camera
from conformance.client.errors import EndOfCase
from conformance.client.link import Link
from conformance.client.restore import restore
from conformance.engine.options import Options, suite_version
from conformance.running.interrupts import deferring_interrupts
from conformance.running.locks import owning
from conformance.running.opening import Wiring, open_run
from reports.host import host_facts

FORMAT = 1
_STATUS = re.compile(r"\b[A-Z_]+ \((?:0x[0-9A-F]{8}|\d+)\)|HRESULT 0x[0-9A-F]{8}|error \d+")


def bundle_of(options: Options) -> Answers:
    """A name, an instance id or a selector may hold a user's name or a serial number."""
    cameras: dict[object, int] = {}
    routes = [{"route": scheme_of(s), **_route(s, options, cameras)} for s in options.devices]
    return {"format": FORMAT, "ksconform": suite_version(), **host_facts(), "routes": routes}


def _route(spec: str, options: Options, cameras: dict[object, int]) -> Answers:
    told: Answers = {}
    interrupted = Event()
    try:
        with ExitStack() as stack:
            stack.enter_context(deferring_interrupts(interrupted.set))
            lock = stack.enter_context(ExitStack())  # let go after the shutdown
            adapter = connect(spec, options.timeout_ticks)
            stack.callback(adapter.shutdown)
            info = adapter.describe()
            told["camera"] = cameras.setdefault((info.instance_id, info.name), len(cameras))
            told |= _model(info)
            lock.enter_context(owning(info, uuid.uuid4().hex, interrupted))
            run = stack.enter_context(open_run(adapter, options, Wiring(interrupted=interrupted)))
            facts = run.facts
            camera = Camera(Link(run.device), facts)
            try:
                told |= answers_to_assumptions(camera)
            finally:
                with suppress(EndOfCase):
                    restore(camera)
    except (DeviceUnavailableError, EndOfCase) as error:
        told["ended by"] = type(error).__name__
        told["statuses"] = _STATUS.findall(str(error))
    if interrupted.is_set():
        raise KeyboardInterrupt
    return told


def _model(info: DeviceInfo) -> Answers:
    return {
        "layer": info.layer,
        "simulated": info.simulated,
        "hardware ids": info.hardware_ids,
        "driver": f"{info.driver_provider} {info.driver_version}".strip(),
        "driver files": [name for name, _ in info.driver_files],
        "Windows": info.os_version,
        "privacy blocked": info.privacy_blocked,
    }
