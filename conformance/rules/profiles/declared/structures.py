"""The PI and PF rules: pins, and the profile that holds them."""

from collections.abc import Iterable

from conformance.rules.profiles.declared.check_log import CheckLog, Place
from conformance.rules.profiles.declared.claims import Claim, Route
from ksmedia import guids
from ksmedia.packages.package import lacks_base
from ksmedia.profiles.structures import (
    DEVICE_PROFILE_SIZE,
    KSDEVICE_PROFILE_TYPE_CAMERA,
    ProfileKey,
)
from ksmedia.profiles.v1 import PHOTO_PINS, VIDEO_PINS
from ksmedia.registry import CameraInterface

DEVICE_PROFILE_SIZE_X86 = 48


def judge_unique(keys: Iterable[tuple[ProfileKey, Place]], log: CheckLog) -> None:
    """Within one route: a registry profile may well share its key with a published one."""
    seen: set[ProfileKey] = set()
    for key, place in keys:
        log.check("PF-1", key not in seen, place, "each id and index once", f"{key} again")
        seen.add(key)


def judge_structures(claims: list[Claim], log: CheckLog) -> None:
    for route in (Route.PUBLISHED, Route.LISTED):
        judge_unique(((c.profile.key, c.place) for c in claims if c.route is route), log)
    for claim in claims:
        if claim.route is Route.LISTED or claim.profile.disabled:
            continue
        key = claim.profile.key
        is_legacy = key.id == guids.KSCAMERAPROFILE_Legacy
        log.check("PF-2", not is_legacy, claim.place, "no Legacy profile in V1", str(key))
        _judge_pins(claim, log)
        if claim.route is Route.PUBLISHED:
            _judge_members(claim, log)


def _judge_pins(claim: Claim, log: CheckLog) -> None:
    # A registry key without pins is V1-3's finding.
    if claim.pins or claim.route is Route.PUBLISHED:
        log.check("PF-3", bool(claim.pins), claim.place, "at least one pin", "PinCount=0")
    for pin in claim.pins:
        name = pin.place.subject.rpartition("\\")[2]
        allowed = pin.category in VIDEO_PINS + PHOTO_PINS
        log.check("PI-1", allowed, pin.place, "a capture, preview or photo pin", name)
        if allowed and pin.entries is not None:
            log.check("PI-2", pin.entries > 0, pin.place, "at least one media entry", "none")


def _judge_members(claim: Claim, log: CheckLog) -> None:
    profile, place = claim.profile, claim.place
    is_camera = profile.type == KSDEVICE_PROFILE_TYPE_CAMERA
    log.check("PF-4", is_camera, place, "Type=1", f"Type={profile.type}")
    sized = profile.size in (DEVICE_PROFILE_SIZE, DEVICE_PROFILE_SIZE_X86)
    log.check("PF-5", sized, place, "Size=56 (48 on x86)", f"Size={profile.size}")
    reserved = [(profile.reserved, place)]
    reserved += [(entry.reserved, claim.concurrency_place) for entry in profile.concurrency]
    for value, where in reserved:
        log.check("PF-6", value == 0, where, "Reserved=0", f"Reserved={value}")


def judge_category(claims: list[Claim], interface: CameraInterface | None, log: CheckLog) -> None:
    routes = {claim.route for claim in claims} - {Route.LISTED}
    if not routes:
        return
    if interface is None or not interface.categories:
        log.cannot_see("PF-7", "the source does not tell the filter's categories")
    elif guids.KSCATEGORY_VIDEO_CAMERA in interface.categories:
        log.looked("PF-7")
    elif lacks_base(interface):
        log.cannot_see("PF-7", "the base INF, which may add categories, was not given")
    elif guids.KSCATEGORY_SENSOR_CAMERA in interface.categories and Route.PUBLISHED not in routes:
        log.cannot_see(
            "PF-7", "Microsoft does not say whether a sensor camera may have V1 registry profiles"
        )
    else:
        log.broken(
            "PF-7",
            Place(interface.reference, interface.origin),
            "profiles on the KSCATEGORY_VIDEO_CAMERA interface",
            "profiles only on " + ", ".join(map(guids.guid_name, interface.categories)),
        )
