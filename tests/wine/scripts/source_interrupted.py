"""Presses Ctrl-C once a run has changed the source's own control, and prints its values."""

import json
import signal
import struct
import sys

from source_calls import GET, SET, payload

from adapters.media_foundation import find_camera
from adapters.media_foundation.windows.media_source import MediaSource
from ksconform.cli import main

send, values = MediaSource.property, []


def note_value(source):
    values.append(struct.unpack_from("<i", send(source, GET, payload()).data, 44)[0])


def look():
    camera = find_camera("", 10**8)
    note_value(camera.activate())
    camera.shutdown()


def interrupting(source, request, output):
    reply = send(source, request, output)
    if request == SET and not reply.status and any(output[44:48]):
        MediaSource.property = send
        note_value(source)
        signal.raise_signal(signal.SIGINT)
    return reply


look()
MediaSource.property = interrupting
try:
    main(sys.argv[1:])
except SystemExit as end:
    look()
    print(json.dumps({"status": end.code, "values": values}))
