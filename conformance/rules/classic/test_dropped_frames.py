"""PROPSETID_VIDCAP_DROPPEDFRAMES."""

from conformance.client.classic_facts import ABSENT
from conformance.client.errors import CannotLook
from conformance.client.framing import read_framing
from conformance.client.link import identifier
from conformance.client.pins import Pin
from conformance.engine.blame import expect
from conformance.rules.classic.cases import each_pin
from conformance.rules.common.camera import Camera, rule
from ksmedia.classic import sets
from ksmedia.classic.structures import DroppedFrames
from ksmedia.status import status_name
from ksmedia.streaming import ks
from ksmedia.streaming.ks import Role, State


def _dropped(camera: Camera, pin: Pin) -> DroppedFrames | None:
    request = identifier(sets.DROPPEDFRAMES, 0, ks.KSPROPERTY_TYPE_GET)
    whole = request.ljust(DroppedFrames.sizeof(), b"\0")
    answer = camera.link.request(pin.handle, whole, whole)
    if answer.status in ABSENT:
        return None
    if answer.status or len(answer.data) < DroppedFrames.sizeof() - 4:
        raise CannotLook(f"GET gave {status_name(answer.status)} and {len(answer.data)} bytes")
    return DroppedFrames.unpack(answer.data + bytes(4))


@rule("VC-7", each_pin(Role.CAPTURE))
def test_dropped_frames_is_offered(camera: Camera, pin: int) -> None:
    offers = _dropped(camera, camera.pin(pin)) is not None
    camera.notes.append(f"pin {pin} {'offers' if offers else 'does not offer'} DROPPEDFRAMES")


@rule("VC-8", each_pin(Role.CAPTURE, Role.PREVIEW))
def test_dropped_frames_agrees_with_the_frames(camera: Camera, number: int) -> None:
    pin = camera.pin(number)
    pin.move(State.PAUSE)
    if _dropped(camera, pin) is None:
        raise camera.facts.absence("the driver does not offer DROPPEDFRAMES")
    before = pin.measure(4).frames[-1].info
    counts = _dropped(camera, pin)
    # Only a read that was queued after the GET is sure to hold a later frame.
    pin.queue_reads()
    later = pin.collect(read_framing(camera.link, pin.handle).reads + 1)
    if not counts or not later:
        raise CannotLook("the stream or its counts ended too soon")
    for member in ("PictureNumber", "DropCount") if later[-1].info.PictureNumber else ():
        low, high, told = (getattr(each, member) for each in (before, later[-1].info, counts))
        expected = f"{member} {low}..{high}, as the frames before and after have it"
        expect(low - 1 <= told <= high + 1, expected, f"pin {number} gives {member} {told}")
    pin.move(State.STOP)
    pin.move(State.PAUSE)
    anew = _dropped(camera, pin) or DroppedFrames()
    observed = f"pin {number} gives PictureNumber {anew.PictureNumber}, DropCount {anew.DropCount}"
    is_reset = anew.PictureNumber <= 1 and not anew.DropCount
    expect(is_reset, "counts that start anew after STOP", f"after STOP, {observed}")
