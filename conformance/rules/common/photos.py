"""Finding a photo sequence that a camera will take."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import TypeVar

from conformance.client.bursts import Burst
from conformance.client.errors import CannotLook, Unsupported
from conformance.client.photos import Photos, Plan
from conformance.rules.common.camera import Camera
from ksmedia.profiles.structures import (
    KSCAMERAPROFILE_FLAGS_VARIABLEPHOTOSEQUENCE,
    MediaInfo,
    ProfileKey,
)
from ksmedia.streaming import ks
from ksmedia.streaming.ks import Role
from ksmedia.streaming.video import Size

T = TypeVar("T")

_OF_EACH_KIND = 2


def _photo_media(camera: Camera) -> list[tuple[MediaInfo, Size, ProfileKey]]:
    return [
        (media, Size(media.Resolution.X, media.Resolution.Y), profile.key)
        for profile in camera.facts.declared.profiles
        for pin in profile.pins
        if ks.ROLES.get(pin.category) is Role.PHOTO
        for media in pin.media
    ]


def _plans(camera: Camera, *, variable: bool) -> Iterator[Plan]:
    """Photo sizes, from the likeliest to allow a sequence."""
    listed, barred = [], set()
    for media, size, profile in _photo_media(camera):
        rate = media.MaxFrameRate
        fps = Fraction(rate.Numerator, rate.Denominator) if rate.Denominator else None
        is_flagged = media.Flags & KSCAMERAPROFILE_FLAGS_VARIABLEPHOTOSEQUENCE
        if is_flagged if variable else fps:
            listed.append(Plan(size, profile, fps or None))
        if not rate.Numerator:
            barred.add(size)
    yield from sorted(listed, key=lambda plan: -(plan.fps or 0))[:_OF_EACH_KIND]
    sizes = [size for size in camera.facts.abilities.photo_sizes if size not in barred]
    yield from [Plan(size) for size in sizes][:_OF_EACH_KIND]


def on_first_plan(
    camera: Camera, prepare: Callable[[Photos, Plan], T], *, variable: bool = False
) -> T:
    """Create the pin at one size after another, until the driver does not refuse `prepare`."""
    photos, reason = Photos(camera), "the camera has no photo size"
    for plan in _plans(camera, variable=variable):
        try:
            photos.create(plan)
            return prepare(photos, plan)
        except CannotLook as refusal:
            reason = str(refusal)
    raise Unsupported(f"no {'variable ' * variable}photo sequence could be taken: {reason}")


def first_sequence(camera: Camera) -> tuple[Photos, Plan, Burst]:
    """Leave the pin stopped in sequence mode, having measured it without a cap."""

    def measure(photos: Photos, plan: Plan) -> tuple[Photos, Plan, Burst]:
        photos.enter()
        photos.lift_cap()
        return photos, plan, photos.measure()

    return on_first_plan(camera, measure)


def ready_sequence(camera: Camera, history: int = 0) -> Photos:
    """The pin runs in sequence mode without a cap, and awaits the trigger."""

    def arm(photos: Photos, _: Plan) -> Photos:
        photos.enter(history=history)
        photos.lift_cap()
        photos.arm()
        return photos

    return on_first_plan(camera, arm)
