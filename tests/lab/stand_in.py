"""An adapter that passes the simulator off as hardware, and goes wrong on cue.

`stand-in:NAME,key=value,...` takes `camera`, `physical`, and a `fault` that strikes at a SET of
PHOTOMAXFRAMERATE, or in the survey, for as long as the file `NAME.broken` exists. Those SETs are
logged in `NAME.log`.
"""

import os
import signal
import time
from pathlib import Path

from ksconform import (
    CONTROLS,
    DeviceInfo,
    DeviceUnavailableError,
    Identifier,
    Reply,
    Simulator,
    Status,
    load_camera,
)
from ksmedia.guids import KSPROPERTYSETID_ExtendedCameraControl

_SET_MAX_RATE = (2, 2)
_ISO = CONTROLS["ISO"].id
_RECORDER = os.getppid()


def _die():
    """As the machine would, with the process that records."""
    kill = getattr(signal, "SIGKILL", signal.SIGTERM)
    if os.getppid() == _RECORDER:  # an orphan's parent is not ours to end
        os.kill(_RECORDER, kill)
    os.kill(os.getpid(), kill)


class StandIn(Simulator):
    def __init__(self, name, camera="reference", fault="", physical="", folder="."):
        super().__init__(load_camera(camera))
        self.name, self.fault, self.physical = name, fault, physical
        self.broken, self.log = Path(folder, f"{name}.broken"), Path(folder, f"{name}.log")
        self.gone = False
        if fault == "absent" and self.broken.exists():
            raise DeviceUnavailableError("no camera is present")

    def describe(self):
        physical = self.physical or str(self.log.resolve())
        return DeviceInfo(
            self.name, "stand-in", physical_id=physical, driver_version=os.environ.get("BUILD", "1")
        )

    def is_present(self):
        return not self.gone

    def ioctl(self, handle, code, request, output):
        target = Identifier.unpack(request)
        control = target.Id if target.Set == KSPROPERTYSETID_ExtendedCameraControl else None
        if (control, target.Flags) == _SET_MAX_RATE and len(output) == 40:
            with self.log.open("a") as log:
                log.write(f"{time.time()} {output[32:].hex()}\n")
            if self.broken.exists() and (reply := self._strike()):
                return reply
        if (self.fault, control) == ("kill-in-survey", _ISO) and self.broken.exists():
            _die()
        return (
            Reply(Status.DEVICE_REMOVED)
            if self.gone
            else super().ioctl(handle, code, request, output)
        )

    def _strike(self):
        match self.fault:
            case "kill":
                _die()
            case "kill-on-repeat":
                rates = [line.split()[1] for line in self.log.read_text().splitlines()]
                if rates[-1] in rates[:-1]:
                    _die()
            case "exit":
                os._exit(0)
            case "hang":
                return Reply(Status.NEVER_COMPLETED)
            case "unplug":
                self.gone = True
            case "wait":
                while self.broken.exists():
                    time.sleep(0.02)
        return None


def open_camera(selector, timeout):
    name, *settings = selector.split(",")
    return StandIn(name, **dict(each.split("=") for each in settings))
