"""Runs the command, and presses Ctrl-C twice once its recording has stood still in M-10."""

import signal
import sys
import threading
import time
from pathlib import Path

from ksconform.cli import main


def recorded():
    file = Path("out", "session.jsonl")
    return file.read_bytes() if file.exists() else b""


def press_twice():
    earlier = None
    while (now := recorded()) != earlier or b'"rule":"M-10"' not in now:
        earlier = now
        time.sleep(2)
    signal.raise_signal(signal.SIGINT)
    time.sleep(1)
    print("pressed twice", file=sys.__stderr__, flush=True)
    signal.raise_signal(signal.SIGINT)


threading.Thread(target=press_twice, daemon=True).start()
main(sys.argv[1:])
