"""Prints the replies of a source that writes past short buffers."""

import gc
import json

from source_calls import GET, payload

from adapters.media_foundation import find_camera

camera = find_camera("", 10**8)
source = camera.activate()
replies = [source.property(GET, output) for output in (*[bytes(8)] * 50, b"", payload())]
gc.collect()
camera.shutdown()
print(json.dumps([(each.status, each.returned, len(each.data)) for each in replies[-3:]]))
