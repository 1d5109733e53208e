"""What a completed read holds. Every frame of every case is judged; these make sure of some."""

from collections.abc import Callable

from conformance.client.bursts import Frame
from conformance.client.errors import CannotLook
from conformance.engine.checks import Check, Subject
from conformance.engine.invariants import Invariant
from conformance.rules.common.camera import Camera, Cases, Facts, rule
from conformance.rules.common.cases import listed
from conformance.rules.frames.every_frame import JPEG_SUBTYPES, READS, breaches_of, fills_frame_info
from conformance.rules.frames.modes import NO_VIDEO, cheapest
from conformance.rules.frames.streaming import create
from ksmedia.streaming import ks
from ksmedia.streaming.ranges import DataRange, Proposal

_PADDING = 4  # bytes, and few: a write that stays within them is no overrun

every_read = Invariant(READS, breaches_of)


def _is_jpeg(found: DataRange) -> bool:
    return found.subtype in JPEG_SUBTYPES


def _is_uncompressed(found: DataRange) -> bool:
    return found.is_uncompressed


def _one_of_each(*kinds: Callable[[DataRange], object], absence: str = NO_VIDEO) -> Cases[Proposal]:
    def cases(facts: Facts) -> list[Subject[Proposal]]:
        return listed((mode for kind in kinds for mode in cheapest(facts, kind)), "", absence)

    return cases


def _on_some_frames(
    rule_id: str,
    shows: Callable[[Frame], object] = bool,
    otherwise: str = "",
    cases: Cases[Proposal] | None = None,
    count: int = 2,
) -> Check:
    def test(camera: Camera, mode: Proposal) -> None:
        if not any(map(shows, create(camera, mode).measure(count).frames)):
            raise CannotLook(otherwise)

    return rule(rule_id, cases or _one_of_each(bool))(test)


def _flagged(flag: int) -> Callable[[Frame], object]:
    return lambda frame: frame.header.OptionsFlags & flag


_UNSTAMPED = "the frames have no timestamps"

test_data_fits = _on_some_frames("FS-2")
test_whole_picture = _on_some_frames(
    "FS-4", cases=_one_of_each(_is_uncompressed, absence="no video range is uncompressed")
)
test_whole_header = _on_some_frames("FS-5")
test_time_ratio = _on_some_frames(
    "FS-6", _flagged(ks.KSSTREAM_HEADER_OPTIONSF_TIMEVALID), _UNSTAMPED
)
test_time_rises = _on_some_frames(
    "FS-7",
    lambda frame: frame.time is not None,
    _UNSTAMPED,
    _one_of_each(
        lambda found: found.is_uncompressed or _is_jpeg(found),
        absence="every video format may hold B frames",
    ),
    count=6,
)
test_duration = _on_some_frames(
    "FS-9", _flagged(ks.KSSTREAM_HEADER_OPTIONSF_DURATIONVALID), "the frames have no duration"
)
test_frame_info = _on_some_frames(
    "FS-19", lambda frame: fills_frame_info(frame.info), "the driver fills in no frame info"
)
test_buffer_is_written = _on_some_frames(
    "FS-24",
    lambda frame: frame.report.written is not None,
    "the adapter does not look into buffers",
    _one_of_each(lambda found: not _is_jpeg(found), _is_jpeg),
)


def _is_guarded(frame: Frame) -> bool:
    return frame.report.overrun is not None


@rule("FS-3", _one_of_each(bool))
def test_nothing_behind_the_buffer(camera: Camera, mode: Proposal) -> None:
    pin = create(camera, mode)
    if any(map(_is_guarded, pin.measure(2).frames)):
        return
    # A buffer that ends with a page has its guard outside what the kernel maps for the driver.
    pin.spare_room = _PADDING
    if not any(map(_is_guarded, pin.measure(pin.pending + 2).frames)):
        raise CannotLook("the adapter sets no guard bytes")
