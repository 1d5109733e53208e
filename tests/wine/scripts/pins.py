"""A paused pin, made through the adapter alone."""

from ksmedia import guids
from ksmedia.streaming import ks
from ksmedia.streaming.ranges import walk_ranges


def set_state(adapter, pin, state):
    request = ks.Identifier(guids.KSPROPSETID_Connection, 0, ks.KSPROPERTY_TYPE_SET).pack()
    assert not adapter.ioctl(pin, ks.IOCTL_KS_PROPERTY, request, state.to_bytes(4, "little")).status


def trigger_photo(adapter, camera, pin_id):
    item = ks.Identifier(
        guids.PROPSETID_VIDCAP_VIDEOCONTROL, ks.VideoControlProperty.MODE, ks.KSPROPERTY_TYPE_SET
    )
    mode = ks.VideoControlMode(item, pin_id, ks.KS_VideoControlFlag_Trigger).pack()
    assert not adapter.ioctl(camera, ks.IOCTL_KS_PROPERTY, mode, mode).status


def paused_pin(adapter, camera, pin_id=0, range_index=0):
    """Gives the pin's handle and the size of its frames."""
    item = ks.Identifier(guids.KSPROPSETID_Pin, ks.PinProperty.DATARANGES, ks.KSPROPERTY_TYPE_GET)
    request = ks.PinRequest(item, pin_id).pack()
    ranges = adapter.ioctl(camera, ks.IOCTL_KS_PROPERTY, request, bytes(4096))
    wanted = list(walk_ranges(ranges.data))[range_index].as_format()
    pin = adapter.create_pin(camera, ks.PinConnect(PinId=pin_id).pack() + wanted.raw).handle
    set_state(adapter, pin, ks.State.ACQUIRE)
    set_state(adapter, pin, ks.State.PAUSE)
    return pin, wanted.head.SampleSize
