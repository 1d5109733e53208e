"""The MI rules that can be read off a KSCAMERA_PROFILE_MEDIAINFO."""

from uuid import UUID

from conformance.rules.profiles.declared.check_log import CheckLog, Place
from conformance.rules.profiles.declared.claims import Claim, Route
from ksmedia.profiles.structures import (
    KSCAMERAPROFILE_FLAGS_VARIABLEPHOTOSEQUENCE,
    KSCAMERAPROFILE_FLAGS_VIDEOHDR,
    MediaInfo,
)
from ksmedia.profiles.v1 import PHOTO_PINS, VIDEO_PINS

DEFINED_FLAGS = 0x3F
HEADER_ONLY_FLAGS = {
    0x1: "video stabilization",
    0x4: "photo HDR",
    0x8: "face detection",
    0x20: "preview size must match",
}


def judge_media(claims: list[Claim], log: CheckLog) -> None:
    flags = []
    for claim in claims:
        for pin in claim.pins:
            for media, place in pin.media:
                _judge_size_and_rate(media, pin.category, place, log)
                if claim.route is not Route.LISTED:
                    _judge_raw_members(media, pin.category, place, log)
                    flags.append(media.Flags)
    uses = [
        f"{flag:#x} ({meaning}) on {count} of {len(flags)} entries"
        for flag, meaning in HEADER_ONLY_FLAGS.items()
        if (count := sum(1 for entry in flags if entry & flag))
    ]
    log.looked("MI-16", len(flags), "; ".join(uses) or "no entry has such a flag")


def _judge_size_and_rate(media: MediaInfo, pin: UUID | None, place: Place, log: CheckLog) -> None:
    size, rate = media.Resolution, media.MaxFrameRate
    log.check("MI-1", size.X > 0 and size.Y > 0, place, "X and Y above 0", str(size))
    if pin in VIDEO_PINS and (rate.Denominator or not rate.Numerator):
        log.check("MI-7", rate.Numerator > 0, place, "a rate above 0", f"MaxFrameRate={rate}")


def _judge_raw_members(media: MediaInfo, pin: UUID | None, place: Place, log: CheckLog) -> None:
    """What WinRT's lists do not show."""
    rate, flags = media.MaxFrameRate, media.Flags
    seen_rate, seen_flags = f"MaxFrameRate={rate}", f"Flags={flags:#x}"
    is_number = bool(rate.Denominator) or not rate.Numerator
    log.check("MI-5", is_number, place, "a denominator above 0, or 0/0", seen_rate)
    if pin in PHOTO_PINS:
        zero_is_whole = bool(rate.Numerator) or not rate.Denominator
        log.check("MI-6", zero_is_whole, place, "0/0 for no photo sequence", seen_rate)
        hdr = flags & KSCAMERAPROFILE_FLAGS_VIDEOHDR
        log.check("MI-13", not hdr, place, "VIDEOHDR (0x2) clear on the photo pin", seen_flags)
    elif pin in VIDEO_PINS:
        variable = flags & KSCAMERAPROFILE_FLAGS_VARIABLEPHOTOSEQUENCE
        expected = "VARIABLEPHOTOSEQUENCE (0x10) only on the photo pin"
        log.check("MI-12", not variable, place, expected, seen_flags)
    expected = f"no bit outside {DEFINED_FLAGS:#x}"
    log.check("MI-15", not flags & ~DEFINED_FLAGS, place, expected, seen_flags)
    data = (media.Data0, media.Data1, media.Data2, media.Data3)
    used = ", ".join(f"Data{number}={value}" for number, value in enumerate(data) if value)
    log.check("MI-18", not used, place, "Data0 to Data3 are 0", used)
