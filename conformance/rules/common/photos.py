"""Finding a photo sequence that a camera will take."""

from collections.abc import Iterator
from fractions import Fraction

from conformance.client.errors import CannotLook, Unsupported
from conformance.client.photos import Photos, Plan
from conformance.client.pins import Burst
from conformance.rules.common.camera import Camera
from ksmedia.streaming import ks
from ksmedia.streaming.ks import Role
from ksmedia.streaming.video import Size

_OF_EACH_KIND = 2


def _plans(camera: Camera) -> Iterator[Plan]:
    """Photo sizes, from the likeliest to allow a sequence."""
    claims = [
        (media.MaxFrameRate, Plan(Size(media.Resolution.X, media.Resolution.Y), profile.key))
        for profile in camera.facts.declared.profiles
        for pin in profile.pins
        if ks.ROLES.get(pin.category) is Role.PHOTO
        for media in pin.media
    ]
    rated = [(Fraction(r.Numerator, r.Denominator), p) for r, p in claims if r.Denominator]
    fastest = sorted((entry for entry in rated if entry[0]), key=lambda entry: -entry[0])
    yield from [Plan(plan.size, plan.profile, fps) for fps, plan in fastest][:_OF_EACH_KIND]
    barred = {plan.size for rate, plan in claims if not rate.Numerator}
    sizes = [size for size in camera.facts.abilities.photo_sizes if size not in barred]
    yield from [Plan(size) for size in sizes][:_OF_EACH_KIND]


def first_sequence(camera: Camera) -> tuple[Photos, Plan, Burst]:
    """Leave the pin stopped in sequence mode, having measured it without a cap."""
    photos, reason = Photos(camera), "the camera has no photo size"
    for plan in _plans(camera):
        try:
            photos.create(plan)
            photos.enter()
            photos.lift_cap()
            return photos, plan, photos.measure()
        except CannotLook as refusal:
            reason = str(refusal)
    raise Unsupported(f"no photo sequence could be taken: {reason}")
