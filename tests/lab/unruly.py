"""An adapter that misbehaves. `py:FILE:open_camera:STEP,WAY` says in which method, and how."""

import ctypes
import os
import sys
import threading
import time

from adapters.simulator import Simulator, load_camera


def _hold_the_gil():
    if sys.platform == "win32":
        ctypes.PyDLL("kernel32").Sleep(600_000)
    else:
        ctypes.PyDLL(None).sleep(600)


def _raise():
    raise OSError("the cable fell out")


WAYS = {
    "hang": lambda *_: time.sleep(600),
    "gil": lambda *_: _hold_the_gil(),
    "exit": lambda *_: os._exit(0),
    "sysexit": lambda *_: sys.exit(0),
    "raise": lambda *_: _raise(),
    "none": lambda *_: None,
    "thread": lambda *_: threading.Thread(target=time.sleep, args=(600,)).start(),
}


def open_camera(text, timeout):
    step, way = text.split(",")
    if step == "factory":
        return WAYS[way]()
    camera = Simulator(load_camera("webcam"))
    setattr(camera, step, WAYS[way])
    return camera
