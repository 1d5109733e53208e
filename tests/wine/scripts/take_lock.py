"""Prints what comes of asking for the test camera's lock."""

import json
import sys
import threading
import time

from adapters.ioctl import list_cameras
from adapters.seam import DeviceUnavailableError
from conformance.running.locks import owning

(camera,) = list_cameras()
holding, done = threading.Event(), threading.Event()


def other_worker():
    with owning(camera, "run", threading.Event()):
        holding.set()
        time.sleep(3)  # longer than another run is waited for
        done.set()


if "behind-a-worker" in sys.argv:
    threading.Thread(target=other_worker).start()
    assert holding.wait(30)
try:
    with owning(camera, "run", threading.Event()):
        outcome = "taken after the other let go" if done.is_set() else "taken"
except DeviceUnavailableError:
    outcome = "refused"
print(json.dumps(outcome))
