"""Prints how many seconds each kind of wait went on after Ctrl-C. Needs a driver that hangs."""

import json
import struct

from ctrl_c import lag
from pins import paused_pin

from adapters.ioctl import open_camera
from ksmedia import guids
from ksmedia.streaming import ks

TIMEOUT = 10 * ks.SECOND
PHOTOMAXFRAMERATE, PHOTO_PIN, ASYNCCONTROL, ENABLE = 2, 2, 1 << 63, 1


adapter = open_camera("", TIMEOUT)
camera = adapter.open_filter().handle
completion = ks.Identifier(guids.KSEVENTSETID_ExtendedCameraControl, PHOTOMAXFRAMERATE, ENABLE)
event = adapter.enable_event(camera, completion.pack()).handle
read = adapter.queue_read(*paused_pin(adapter, camera)).handle
request = ks.Identifier(
    guids.KSPROPERTYSETID_ExtendedCameraControl, PHOTOMAXFRAMERATE, ks.KSPROPERTY_TYPE_SET
)
payload = struct.pack("<4I2Q2I", 1, PHOTO_PIN, 40, 0, 0, ASYNCCONTROL, 1, 15)
lags = {
    "event": lag(adapter.wait_event, event, TIMEOUT),
    "read": lag(adapter.wait_read, read, TIMEOUT),
    "request": lag(adapter.ioctl, camera, ks.IOCTL_KS_PROPERTY, request.pack(), payload),
}
print(json.dumps(lags))
