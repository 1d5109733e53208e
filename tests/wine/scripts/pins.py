"""A paused capture pin, made through the adapter alone."""

from ksmedia import guids
from ksmedia.streaming import ks
from ksmedia.streaming.ranges import walk_ranges


def set_state(adapter, pin, state):
    request = ks.Identifier(guids.KSPROPSETID_Connection, 0, ks.KSPROPERTY_TYPE_SET).pack()
    assert not adapter.ioctl(pin, ks.IOCTL_KS_PROPERTY, request, state.to_bytes(4, "little")).status


def paused_pin(adapter, camera):
    """Gives the pin's handle and the size of its frames."""
    item = ks.Identifier(guids.KSPROPSETID_Pin, ks.PinProperty.DATARANGES, ks.KSPROPERTY_TYPE_GET)
    ranges = adapter.ioctl(camera, ks.IOCTL_KS_PROPERTY, ks.PinRequest(item).pack(), bytes(4096))
    wanted = next(iter(walk_ranges(ranges.data))).as_format()
    pin = adapter.create_pin(camera, ks.PinConnect().pack() + wanted.raw).handle
    set_state(adapter, pin, ks.State.ACQUIRE)
    set_state(adapter, pin, ks.State.PAUSE)
    return pin, wanted.head.SampleSize
