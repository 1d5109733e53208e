"""What the histogram adds to the preview's metadata. Its format is the vendor's."""

from contextlib import suppress

from conformance.client.errors import CannotLook, NotRecorded, Unsupported
from conformance.engine.blame import fault
from conformance.rules.common.camera import Camera
from conformance.rules.metadata.reading import Tagged, make, read, with_buffer
from ksmedia.controls.settings import Setting
from ksmedia.controls.table import BY_NAME

_FRAMES = 2
_SPARE = 2**16  # four channels of 4096 bins


def preview_frames(camera: Camera, *, histogram: bool, count: int = _FRAMES) -> list[Tagged]:
    """With room to spare, so that a driver has no reason to drop an item."""
    camera.filter.close_pins()
    make(camera, Setting.of("HISTOGRAM", int(histogram), bytes(8)))
    pin = camera.facts.offer("HISTOGRAM").route.pin
    return read(with_buffer(camera, pin, spare=_SPARE), count)


def holds_what_arrives(camera: Camera, rule: str, *, histogram: bool) -> None:
    """For the rules on the buffer's size, which judge the GET alone where no buffer can be sent."""
    with suppress(NotRecorded, CannotLook, Unsupported):
        frames = preview_frames(camera, histogram=histogram)
        asked = frames[0].filled.buffer_size - _SPARE
        needed = max((i.offset + len(i.data) for each in frames for i in each.items), default=0)
        if needed > asked:
            state = "on" if histogram else "off"
            expected = (
                f"a buffer size that holds the {needed} bytes sent with the histogram {state}"
            )
            raise fault(BY_NAME["HISTOGRAM"], rule, expected, f"MaxMetadataBufferSize={asked}")
