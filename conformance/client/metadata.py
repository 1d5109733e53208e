"""Attaching metadata buffers to a pin's reads, and what came back in them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from adapters import calls
from adapters.calls import Exchange
from adapters.seam import Ability, FrameReport, MetadataBuffer
from conformance.client.bursts import Frame
from conformance.client.camera import Camera
from conformance.client.errors import CannotLook
from conformance.client.facts import Survey
from conformance.client.observations import delivered_frames
from conformance.client.pins import Pin
from ksmedia.controls.extended import MetadataInfo
from ksmedia.controls.settings import Reading
from ksmedia.streaming.metadata import StreamMetadataInfo
from ksmedia.streaming.video import Size

ALIGNMENTS = range(4, 14)  # as exponents of 2
_LARGEST_BUFFER = 64 * 2**20


class Filled(NamedTuple):
    """A metadata buffer as it came back with a frame."""

    pin: int
    frame_size: Size
    buffer_size: int  # as it was sent
    used_size: int
    overrun: int | None  # bytes changed behind the buffer, if the adapter looked
    used: bytes

    @property
    def subject(self) -> str:
        """Drivers fill every pin's buffer in one place, so the pins share a result."""
        return ""


def check_attachable(facts: Survey) -> None:
    """Raise why no buffer can be attached on this camera, if none can."""
    if Ability.METADATA_BUFFERS in facts.info.lacks:
        return  # whatever metadata there is comes unasked
    facts.offer("METADATA")
    if facts.info.metadata_is_unsafe and not facts.unsafe:
        raise CannotLook(
            "a metadata buffer could crash the machine through this adapter: run with --unsafe"
        )


def buffer_for(camera: Camera, pin: int) -> MetadataBuffer:
    """What the pin asks for now. Controls that add metadata have to be set before."""
    facts = camera.facts
    check_attachable(facts)
    if Ability.METADATA_BUFFERS in facts.info.lacks:
        return MetadataBuffer(_LARGEST_BUFFER)
    if _is_raw_uvc(facts, pin):
        raise CannotLook(f"without StandardFormatMetadata{pin}, the buffer has no known format")
    route = replace(facts.offer("METADATA").route, pin=pin)
    answer = camera.controls.raw_get(route)
    if answer.status or len(answer.data) < route.control.size:
        camera.link.rule_out_bench(answer.status)
        raise facts.absence(f"pin {pin} has no metadata")
    reading = Reading(route.control, answer.data)
    needs = reading.body(MetadataInfo)
    if reading.header.PinId != pin:
        raise CannotLook(f"METADATA does not answer for pin {pin}")
    if not needs.MaxMetadataBufferSize:
        raise facts.absence(f"pin {pin} asks for no metadata buffer")
    if needs.MaxMetadataBufferSize > _LARGEST_BUFFER:
        raise CannotLook(f"pin {pin} claims {needs.MaxMetadataBufferSize} bytes of metadata")
    exponent = needs.BufferAlignment if needs.BufferAlignment in ALIGNMENTS else ALIGNMENTS[-1]
    return MetadataBuffer(needs.MaxMetadataBufferSize, 1 << exponent)


def _is_raw_uvc(facts: Survey, pin: int) -> bool:
    """The USB class driver passes the firmware's own bytes on, unless the INF says otherwise."""
    key = facts.sources.interface.key if facts.sources.interface else None
    standard = key and key.value(f"StandardFormatMetadata{pin}")
    is_uvc = any(name.casefold() == "usbvideo.sys" for name, _ in facts.info.driver_files)
    is_uvc |= bool(key and key.value(f"MetadataBufferSizeInKB{pin}"))
    return is_uvc and not (standard and standard.data)


def filled_with(pin: Pin, frame: Frame) -> Filled:
    assert pin.metadata
    filled = _filled(pin.id, pin.format.size, pin.metadata, frame.report)
    if not filled:
        raise CannotLook("the adapter does not tell what a metadata buffer holds")
    return filled


def _filled(pin: int, size: Size, sent: MetadataBuffer, report: FrameReport) -> Filled | None:
    if len(report.metadata_info) < StreamMetadataInfo.sizeof():
        return None
    used_size = StreamMetadataInfo.unpack(report.metadata_info).UsedSize
    if len(report.metadata) < min(used_size, sent.size):
        return None
    used = bytes(report.metadata[:used_size])
    return Filled(pin, size, sent.size, used_size, report.metadata_overrun, used)


def filled_buffers(exchanges: Sequence[Exchange]) -> Iterator[tuple[int, Filled]]:
    """Every buffer that the calls of a case brought, with its position."""
    sent = {
        answer.handle: call.metadata
        for call, answer in exchanges
        if isinstance(call, calls.QueueRead) and call.metadata
    }
    for frame in delivered_frames(exchanges) if sent else ():
        call, answer = exchanges[frame.position]
        buffer = sent.get(call.handle) if isinstance(call, calls.WaitRead) else None
        if buffer and answer.frame:
            filled = _filled(frame.pin, frame.format.size, buffer, answer.frame)
            yield from [(frame.position, filled)] if filled else ()
