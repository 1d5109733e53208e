"""How a variable photo sequence ends."""

from contextlib import suppress

from conformance.client.bursts import Burst, Frame, in_order
from conformance.client.errors import NotRecorded, Violation
from conformance.client.photos import Photos
from conformance.client.triggers import photos_until_quiet
from conformance.rules.photos.waiting import quiet_time

_SURPLUS = 3


def check_variable_sequence(photos: Photos, taken: list[Frame], count: int) -> list[Frame]:
    """Wait for frames beyond those taken, then judge them all. Gives them in order."""
    photos.demand(taken, 1)
    gap = Burst(taken[0].arrived, taken).span // max(len(taken) - 1, 1)
    quiet, frames = quiet_time(max(photos.interval, gap)), taken
    with suppress(NotRecorded):
        room = count + _SURPLUS - len(taken)
        frames = in_order(taken + photos_until_quiet(photos.pin, quiet, room))
    if len(frames) != count:
        is_endless = len(frames) == count + _SURPLUS
        observed = "frames keep coming" if is_endless else f"{len(frames)} came"
        raise Violation(f"the {count} frames of FrameCount, and no more", observed, "VP-16")
    marked = [place for place, frame in enumerate(frames, 1) if frame.ends_sequence]
    has_order = len({f.number for f in frames}) == count or None not in {f.time for f in frames}
    if len(marked) != 1 or (has_order and marked != [count]):
        observed = f"it is on other frames: {marked} of {count}" if marked else "no frame has it"
        raise Violation("ENDOFPHOTOSEQUENCE on the last frame alone", observed, "VP-17")
    return frames
