"""Prints what the adapter says of each camera, by name."""

import json

from adapters.ioctl import list_cameras, open_camera
from ksmedia.registry import plug_ins

facts = {}
for index in range(len(list_cameras())):
    adapter = open_camera(str(index), 10**8)
    info, interface = adapter.describe(), adapter.read_profiles().interface
    facts[info.name] = {"physical_id": info.physical_id, "plug_ins": plug_ins(interface)}
    adapter.shutdown()
print(json.dumps(facts))
