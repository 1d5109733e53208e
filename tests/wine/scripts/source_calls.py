"""Requests to the media source's own control."""

import struct

from ksmedia import guids
from ksmedia.streaming import ks

EVCOMPENSATION, THIRDSTEP, FILTER = 16, 4, 0xFFFFFFFF
GET, SET = (
    ks.Identifier(guids.KSPROPERTYSETID_ExtendedCameraControl, EVCOMPENSATION, flags).pack()
    for flags in (ks.KSPROPERTY_TYPE_GET, ks.KSPROPERTY_TYPE_SET)
)
ENABLE = ks.Identifier(guids.KSEVENTSETID_ExtendedCameraControl, EVCOMPENSATION, 1).pack()


def payload(value=0):
    return struct.pack("<4I2QI3iQ", 1, FILTER, 56, 0, THIRDSTEP, 0, 0, 0, 0, value, 0)
