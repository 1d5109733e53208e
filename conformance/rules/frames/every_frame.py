"""What must hold of any completed read, whichever rule asked for it."""

from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from adapters.calls import Exchange
from conformance.client.errors import Violation
from conformance.client.observations import DeliveredFrame, completed_reads, control_calls
from conformance.engine.invariants import Observer
from conformance.rules.common.camera import Facts
from ksmedia.controls.table import BY_NAME
from ksmedia.errors import MalformedError
from ksmedia.streaming import ks
from ksmedia.streaming.ks import Role

JPEG_SUBTYPES = ("MJPG", "JPEG")
_SECURE = "SECURE_MODE"
_DEFINED_FRAME_FLAGS = 0x7F
_BOTH_FIELDS, _BOTH_P_AND_B = 0x3, 0x30


class SeenFrame(NamedTuple):
    frame: DeliveredFrame
    previous: DeliveredFrame | None  # in the same run of a video pin, in the driver's order
    is_video: bool
    is_secure: bool  # the buffer then holds no picture

    @property
    def subject(self) -> str:
        return ""


def fills_frame_info(info: ks.FrameInfo) -> bool:
    """The size alone shows nothing, for the caller sends it."""
    return any((info.dwFrameFlags, info.PictureNumber, info.DropCount, info.FrameCompletionNumber))


def may_reorder(frame: DeliveredFrame) -> bool:
    """A format with B frames is delivered in the order of decoding."""
    return not frame.format.is_uncompressed and frame.format.subtype not in JPEG_SUBTYPES


def _read(
    facts: Facts, exchanges: Sequence[Exchange], left_changed: Collection[str]
) -> Iterator[tuple[int, SeenFrame]]:
    reads = list(completed_reads(exchanges))
    if not reads:
        return
    video = {pin.id for pin in facts.pins_of(Role.CAPTURE, Role.PREVIEW)}
    secure = _may_be_secure(facts, exchanges, left_changed)
    runs: dict[int, list[DeliveredFrame]] = {}
    for read in reads:
        # A photo's confirmation comes among the preview's frames, with the photo's time.
        if read.run and read.header.DataUsed and read.pin in video and not read.after_trigger:
            runs.setdefault(read.run, []).append(read)
    before = {
        later.position: earlier
        for run in map(_in_order, runs.values())
        for earlier, later in pairwise(run)
    }
    for read in reads:
        yield read.position, SeenFrame(read, before.get(read.position), read.pin in video, secure)


def _may_be_secure(
    facts: Facts, exchanges: Sequence[Exchange], left_changed: Collection[str]
) -> bool:
    if _SECURE not in facts.offers:
        return False
    sets = (call.sent for call in control_calls(exchanges) if call.reply is None)
    settings = [facts.offers[_SECURE].first, *(s for s in sets if s.control.name == _SECURE)]
    enabled = BY_NAME[_SECURE].flag("ENABLED")
    return _SECURE in left_changed or any(setting.flags & enabled for setting in settings)


def _in_order(run: list[DeliveredFrame]) -> list[DeliveredFrame]:
    """Reads need not complete in the order in which they were waited for."""
    numbers = [frame.info.FrameCompletionNumber for frame in run]
    orders = [frame.report.order or 0 if frame.report else 0 for frame in run]
    for places in (numbers, orders):
        if len(set(places)) == len(run):
            return [run[at] for at in sorted(range(len(run)), key=places.__getitem__)]
    return run


def breaches_of(_: Facts, seen: SeenFrame) -> Iterator[Violation]:
    frame = seen.frame
    for rule, expected, observed in _faults(seen):
        yield Violation(expected, f"{observed}: on pin {frame.pin}, {frame.format}", rule)


_Fault = tuple[str, str, str]  # the rule, what it expects, and what was observed


def _faults(seen: SeenFrame) -> Iterator[_Fault]:
    frame, header, least = seen.frame, seen.frame.header, ks.StreamHeader.sizeof()
    if frame.returned < least:
        yield "FS-5", "a whole KSSTREAM_HEADER", f"a read returned {frame.returned} bytes"
        return
    if header.Size < least:
        yield "FS-5", f"a header whose Size is at least {least}", f"Size {header.Size}"
    room = min(header.FrameExtent, frame.read.frame_size)
    if header.DataUsed > room:
        yield "FS-2", f"DataUsed of at most FrameExtent, {room}", f"DataUsed {header.DataUsed}"
    if frame.report and frame.report.overrun:
        observed = f"{frame.report.overrun} bytes behind it were changed"
        yield "FS-3", "nothing is written past FrameExtent", observed
    if not header.DataUsed:
        return
    if frame.before_run:
        yield "FS-15", "no frame before the pin runs", "a read was filled before RUN"
    yield from _time_faults(seen)
    yield from _info_faults(frame, seen.previous)
    is_new_format = header.OptionsFlags & ks.KSSTREAM_HEADER_OPTIONSF_TYPECHANGED
    if frame.format_is_sure and not seen.is_secure and not is_new_format:
        try:
            yield from _picture_faults(frame)
        except MalformedError:  # a rule sent a short format, and the driver took it
            return


def _time_faults(seen: SeenFrame) -> Iterator[_Fault]:
    header, ratio = seen.frame.header, seen.frame.header.PresentationTime
    is_stamped = header.OptionsFlags & ks.KSSTREAM_HEADER_OPTIONSF_TIMEVALID
    if is_stamped and not (ratio.Numerator and ratio.Denominator):
        observed = f"TIMEVALID with the ratio {ratio.Numerator}/{ratio.Denominator}"
        yield "FS-6", "a Numerator and a Denominator that are not 0", observed
    now, then = header.time, seen.previous.header.time if seen.previous else None
    if now is not None and then is not None and now <= then and not may_reorder(seen.frame):
        how = "the same time" if now == then else "an earlier time"
        yield "FS-7", f"a timestamp after {then}", f"{now}, {how}"
    has_duration = header.OptionsFlags & ks.KSSTREAM_HEADER_OPTIONSF_DURATIONVALID
    if has_duration and header.Duration <= 0 and seen.is_video:
        yield "FS-9", "a Duration above 0", f"DURATIONVALID with Duration {header.Duration}"


def _info_faults(frame: DeliveredFrame, previous: DeliveredFrame | None) -> Iterator[_Fault]:
    info, size = frame.info, ks.FrameInfo.sizeof()
    if not fills_frame_info(info):
        return
    if not size <= info.ExtendedHeaderSize <= max(size, frame.read.header_size):
        yield "FS-19", f"ExtendedHeaderSize {size}", f"ExtendedHeaderSize {info.ExtendedHeaderSize}"
    flags = info.dwFrameFlags
    if flags & ~_DEFINED_FRAME_FLAGS or any(flags & m == m for m in (_BOTH_FIELDS, _BOTH_P_AND_B)):
        yield "FS-19", "frame flags that ksmedia.h defines", f"dwFrameFlags {flags:#x}"
    number, drops = info.PictureNumber, info.DropCount
    if number and not 0 <= drops <= number:
        yield "FS-20", f"DropCount within PictureNumber, {number}", f"DropCount {drops}"
    if not previous:
        return
    # Counted from the elapsed time, two pictures may get one number.
    for member in ("PictureNumber", "DropCount"):
        now, then = getattr(info, member), getattr(previous.info, member)
        if now < then:
            yield "FS-20", f"a {member} that does not fall", f"{member} {now} after {then}"


def _picture_faults(frame: DeliveredFrame) -> Iterator[_Fault]:
    def unless_stale(rule: str) -> str:
        return "FS-23" if frame.reformatted else rule

    used, whole, report = frame.header.DataUsed, frame.format.picture_bytes, frame.report
    if used < whole:
        yield unless_stale("FS-4"), f"a whole picture, of {whole} bytes", f"DataUsed {used}"
    if not report:
        return
    if report.written is False:
        yield "FS-24", "a picture in the buffer", f"DataUsed {used} in a buffer that is untouched"
    elif frame.format.subtype in JPEG_SUBTYPES:
        size = frame.format.size
        if report.is_jpeg is False:
            yield unless_stale("FS-24"), "a JPEG", "the data does not start as one"
        elif report.jpeg_size and sorted(report.jpeg_size) != sorted((size.cx, size.cy)):
            observed = "a JPEG of {} by {}".format(*report.jpeg_size)
            yield unless_stale("FS-24"), f"a JPEG of {size}", observed


READS = Observer("reads", _read)
