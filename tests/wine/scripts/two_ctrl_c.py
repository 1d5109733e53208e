"""Runs the command, and presses Ctrl-C twice once a request has been out for a second."""

import signal
import sys
import threading
import time

from adapters.ioctl.adapter import IoctlAdapter
from ksconform.cli import main

send = IoctlAdapter.ioctl


def press_twice():
    IoctlAdapter.ioctl = send
    signal.raise_signal(signal.SIGINT)
    time.sleep(1)
    print("pressed twice", file=sys.__stderr__, flush=True)
    signal.raise_signal(signal.SIGINT)


def watched(*arguments):
    timer = threading.Timer(1, press_twice)
    timer.start()
    try:
        return send(*arguments)
    finally:
        timer.cancel()


IoctlAdapter.ioctl = watched
main(sys.argv[1:])
