"""Prints how many seconds each wait went on after Ctrl-C, and shutdown. Needs `source-hang`."""

import json
import time

from ctrl_c import lag
from source_calls import ENABLE, SET, payload

from adapters.media_foundation import find_camera

TIMEOUT = 20 * 10**7

camera = find_camera("", TIMEOUT)
source = camera.activate()
event = source.enable_event(ENABLE).handle
assert not source.set_type(2, 0) and not source.start(2)  # no photo comes without a trigger
lags = {
    "event": lag(source.wait_event, event, TIMEOUT),
    "sample": lag(source.next_sample, 2, TIMEOUT),
    "request": lag(source.property, SET, payload(1)),
}
started = time.perf_counter()
camera.shutdown()
print(json.dumps(lags | {"shutdown": time.perf_counter() - started}))
