"""Photo sequences, ordinary and variable."""

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction

from msgspec import Struct

from conformance.client.camera import Camera
from conformance.client.errors import CannotLook, NotRecorded
from conformance.client.link import identifier
from conformance.client.pins import Burst, Pin
from ksmedia import guids
from ksmedia.controls import extended
from ksmedia.controls.per_frame import pack_settings
from ksmedia.controls.settings import Setting
from ksmedia.controls.table import SUBMODE_VARIABLE
from ksmedia.profiles.structures import ProfileKey
from ksmedia.status import status_name
from ksmedia.streaming import ks
from ksmedia.streaming.grid import output_grid
from ksmedia.streaming.ks import PerFrameProperty, Role, State
from ksmedia.streaming.ranges import DataRange, Proposal, RangeRef
from ksmedia.streaming.video import Size

FRAMES = 7
_VARIABLE_FRAMES = 2
_RANGES_TRIED = 4
_PREVIEW_WAIT = ks.SECOND // 2


class Refused(CannotLook):
    """The driver declined the sequence at one of the points where it may."""


class Plan(Struct, frozen=True):
    size: Size
    profile: ProfileKey | None = None
    fps: Fraction | None = None  # what the profile claims


def select_profile(camera: Camera, key: ProfileKey | None) -> None:
    """A driver older than profiles has no such control, and its INF may still declare them."""
    if key and camera.facts.has("PROFILE"):
        status = camera.controls.set(
            Setting.of("PROFILE", 0, extended.ProfileChoice(key.id, key.index))
        )
        if status:
            camera.link.rule_out_bench(status)
            raise CannotLook(f"profile {key} could not be selected")


def ranges_with(camera: Camera, role: Role, size: Size) -> list[tuple[int, DataRange]]:
    """Each range of this size, read anew because a profile may bring more."""
    found = []
    for factory in camera.facts.pins_of(role):
        ranges, damage = camera.filter.ranges(factory.id)
        if damage:
            raise CannotLook(f"the ranges of pin {factory.id} cannot be read")
        for index, each in enumerate(ranges):
            if each.is_for_anyone and (each.size == size or output_grid(each.caps).holds(size)):
                sized = each.changed(Proposal(RangeRef(factory.id, index), size))
                found.append((each.size != size, factory.id, sized))
    return [(pin, sized) for _, pin, sized in sorted(found, key=lambda entry: entry[0])]


class Photos:
    """Create the pin, `enter` sequence mode, change what the rule is about, then `shoot`."""

    def __init__(self, camera: Camera) -> None:
        camera.facts.offer("PHOTOMODE")
        self._camera = camera
        self._pin: Pin | None = None
        self.limits: list[Fraction] = []  # the rates of the pin's format and of its profile

    def create(self, plan: Plan, *, keep_profile: bool = False) -> None:
        camera = self._camera
        camera.filter.close_pins()
        select_profile(camera, None if keep_profile else plan.profile)
        wanted = camera.facts.offer("PHOTOMODE").route.pin
        for pin, sized in ranges_with(camera, Role.PHOTO, plan.size)[:_RANGES_TRIED]:
            if pin == wanted and not camera.filter.try_create(pin, sized.as_format()):
                self._pin = camera.filter.pins[pin]
                timing = sized.timing
                interval = timing.AvgTimePerFrame if timing else sized.caps.MinFrameInterval
                own = Fraction(ks.SECOND, interval) if interval > 0 else None
                self.limits = [fps for fps in (own, plan.fps) if fps]
                return
        raise CannotLook(f"no photo pin of {plan.size} could be created")

    def enter(self, *, variable: bool = False) -> None:
        controls = self._camera.controls
        if variable:
            self._set_frames()
        most = self._camera.facts.offer("PHOTOMODE").first.payload[4:8]
        mode = extended.PhotoMode(0, int.from_bytes(most, "little"), SUBMODE_VARIABLE * variable)
        self._accepted("SET PHOTOMODE", controls.set(Setting.of("PHOTOMODE", 1, mode)))
        reading = controls.get("PHOTOMODE")
        if not reading.flags:
            raise Refused(f"PHOTOMODE stays NORMAL, with Result {reading.header.Result:#x}")

    def shoot(
        self, count: int = FRAMES, patience: int = 0, meanwhile: Callable[[], object] = bool
    ) -> Burst:
        """Take up to `count` frames, call `meanwhile` while they still come, then stop the pin."""
        camera, pin = self._camera, self._pin
        assert pin
        camera.try_to_stream(Role.PREVIEW)  # applications do, and some drivers may count on it
        try:
            self._accepted("starting the photo pin", pin.try_move(State.PAUSE))
        except Refused:
            raise
        except CannotLook:  # the preview is in the way
            for other in [each for each in camera.filter.pins if each != pin.id]:
                camera.filter.close_pin(other)
            self._accepted("starting the photo pin", pin.try_move(State.PAUSE))
        pin.queue_reads()
        self._accepted("running the photo pin", pin.try_move(State.RUN))
        self._set_trigger_time()
        started = camera.link.now
        self._accepted(
            "the trigger", self._trigger(ks.KS_VideoControlFlag_StartPhotoSequenceCapture)
        )
        frames = pin.collect(count, patience)
        meanwhile()
        self._trigger(ks.KS_VideoControlFlag_StopPhotoSequenceCapture)
        pin.move(State.STOP)
        return Burst(started, frames)

    def starts(self) -> bool:
        """Whether the pin reaches RUN at all."""
        assert self._pin
        return not self._pin.try_move(State.RUN)

    def shoot_variable(self) -> Burst:
        return self.shoot(_VARIABLE_FRAMES)

    def measure(self, count: int = FRAMES, patience: int = 0) -> Burst:
        burst = self.shoot(count, patience)
        if len(burst.frames) < count:
            raise Refused(f"the sequence gave {len(burst.frames)} of {count} frames")
        return burst

    def lift_cap(self) -> None:
        if "PHOTOMAXFRAMERATE" in self._camera.facts.offers:
            self._camera.controls.set(Setting.of("PHOTOMAXFRAMERATE", 0, extended.Ratio()))

    def _accepted(self, what: str, status: int) -> None:
        if status:
            self._camera.link.rule_out_bench(status)
            raise Refused(f"{what} gave {status_name(status)}")

    def _set_trigger_time(self) -> None:
        """Only the driver's own timestamps are sure to be on the driver's clock."""
        camera = self._camera
        if "PHOTOTRIGGERTIME" in camera.facts.offers:
            with suppress(NotRecorded):
                times = (pin.next_time(_PREVIEW_WAIT) for pin in camera.running_video[:1])
                time = max(next(times, None) or 1, 1)
                camera.controls.set(Setting.of("PHOTOTRIGGERTIME", 1, extended.Value(time)))

    def _trigger(self, mode: int) -> int:
        assert self._pin
        group, item = guids.PROPSETID_VIDCAP_VIDEOCONTROL, ks.VideoControlProperty.MODE
        target = ks.Identifier(group, item, ks.KSPROPERTY_TYPE_SET)
        request = ks.VideoControlMode(target, self._pin.id, mode).pack()
        return self._camera.link.request(self._camera.filter.handle, request, request).status

    def _set_frames(self) -> None:
        """Per-frame settings without items: each frame takes the global settings."""
        payload = pack_settings([()] * _VARIABLE_FRAMES)
        self._accepted("SET of per-frame settings", self._per_frame(PerFrameProperty.SET, payload))
        self._camera.undo.append(self._clear_frames)

    def _clear_frames(self) -> None:
        with suppress(CannotLook):
            self._per_frame(PerFrameProperty.CLEAR)

    def _per_frame(self, item: PerFrameProperty, payload: bytes = b"") -> int:
        group = guids.KSPROPERTYSETID_PerFrameSettingControl
        request = identifier(group, item, ks.KSPROPERTY_TYPE_SET)
        return self._camera.link.request(self._camera.filter.handle, request, payload).status
