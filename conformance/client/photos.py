"""Photo sequences, ordinary and variable."""

from collections.abc import Callable, Iterator, Sized
from contextlib import contextmanager, suppress
from fractions import Fraction

from msgspec import Struct

from adapters.seam import Ability
from conformance.client.bursts import Burst
from conformance.client.camera import Camera
from conformance.client.errors import CannotLook, NotRecorded, Symptom
from conformance.client.per_frame import PerFrame
from conformance.client.pins import Pin
from conformance.client.triggers import Refused, Trigger, accepted, run_photo_pin, trigger
from ksmedia.controls import extended
from ksmedia.controls.per_frame import Frames, pack_settings
from ksmedia.controls.settings import Setting
from ksmedia.controls.table import SUBMODE_VARIABLE
from ksmedia.profiles.structures import ProfileKey
from ksmedia.streaming import ks
from ksmedia.streaming.grid import output_grid
from ksmedia.streaming.ks import Role, State
from ksmedia.streaming.ranges import DataRange, Proposal, RangeRef
from ksmedia.streaming.video import Size

FRAMES = 7
_TWO_PLAIN_FRAMES: Frames = ((), ())  # without items, a frame takes the global settings
_RANGES_TRIED = 4
_PREVIEW_WAIT = ks.SECOND // 2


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
    """Create the pin, `enter` sequence mode, change what the rule is about, then `shoot`.

    The steps of `shoot` are `arm`, `start`, reading from `pin`, and `stop`.
    """

    def __init__(self, camera: Camera) -> None:
        camera.facts.offer("PHOTOMODE")
        camera.facts.demand(Ability.PHOTOS)
        self._camera = camera
        self._pin: Pin | None = None
        self.limits: list[Fraction] = []  # the rates of the pin's format and of its profile
        self.history = 0  # the past frames that the driver granted

    @property
    def pin(self) -> Pin:
        assert self._pin
        return self._pin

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

    def enter(
        self, *, variable: bool = False, frames: Frames = _TWO_PLAIN_FRAMES, history: int = 0
    ) -> extended.PhotoMode:
        """`frames` are the settings of a variable sequence. Gives the mode as it reads back."""
        camera = self._camera
        if variable:
            status = PerFrame(camera).set(pack_settings(frames))
            accepted(camera, "SET of per-frame settings", status)
        most = int.from_bytes(camera.facts.offer("PHOTOMODE").first.payload[4:8], "little")
        mode = extended.PhotoMode(history, most, SUBMODE_VARIABLE * variable)
        accepted(camera, "SET PHOTOMODE", camera.controls.set(Setting.of("PHOTOMODE", 1, mode)))
        reading = camera.controls.get("PHOTOMODE")
        if not reading.flags:
            raise Refused(f"PHOTOMODE stays NORMAL, with Result {reading.header.Result:#x}")
        self.history = reading.body(extended.PhotoMode).RequestedHistoryFrames
        return reading.body(extended.PhotoMode)

    def arm(self) -> Pin:
        """Run the pin with its reads queued, beside a preview as in an application."""
        self._camera.try_to_stream(Role.PREVIEW)  # some drivers may count on it
        return run_photo_pin(self._camera, self.pin)

    def start(self, time: int | None = None) -> int:
        """Send the trigger time, by default a preview frame's, and the trigger. Gives when."""
        camera = self._camera
        if "PHOTOTRIGGERTIME" in camera.facts.offers:
            with suppress(NotRecorded):
                value = extended.Value(max(time or self.preview_time() or 1, 1))
                camera.controls.set(Setting.of("PHOTOTRIGGERTIME", 1, value))
        started = camera.link.now
        accepted(camera, "the trigger", trigger(camera, self.pin.id, Trigger.START))
        return started

    def stop(self) -> int:
        """The stop trigger. The pin stays in RUN. Gives the status."""
        return trigger(self._camera, self.pin.id, Trigger.STOP)

    def preview_time(self) -> int | None:
        """Only the driver's own timestamps are sure to be on the driver's clock."""
        return next((pin.next_time(_PREVIEW_WAIT) for pin in self._camera.running_video), None)

    @contextmanager
    def shooting(self, count: int = FRAMES, patience: int = 0) -> Iterator[Burst]:
        """Take up to `count` frames. More keep coming until the block ends and the pin stops."""
        pin = self.arm()
        started = self.start()
        yield Burst(started, pin.collect(count, patience))
        self.stop()
        pin.move(State.STOP)

    def shoot(
        self, count: int = FRAMES, patience: int = 0, meanwhile: Callable[[], object] = bool
    ) -> Burst:
        """Take up to `count` frames, call `meanwhile` while they still come, then stop the pin."""
        with self.shooting(count, patience) as burst:
            meanwhile()
        return burst

    def starts(self) -> bool:
        """Whether the pin reaches RUN at all."""
        return not self.pin.try_move(State.RUN)

    def shoot_variable(self) -> Burst:
        return self.shoot(len(_TWO_PLAIN_FRAMES))

    def measure(self, count: int = FRAMES, patience: int = 0) -> Burst:
        burst = self.shoot(count, patience)
        self.demand(burst.frames, count)
        return burst

    def demand(self, frames: Sized, count: int) -> None:
        """A driver may refuse a sequence, but not take its trigger and stay silent."""
        if len(frames) < count:
            raise self.pin.no_photo(
                Symptom.NO_PHOTO_SEQUENCE,
                "frames until the stop trigger, as sequence mode and the start were accepted",
                f"{len(frames)} of {count} frames came: {self.pin.format}",
            )

    @property
    def interval(self) -> int:
        """The time between frames that the format and the profile promise. 0 if neither does."""
        return int(ks.SECOND / min(self.limits)) if self.limits else 0

    def lift_cap(self) -> None:
        if "PHOTOMAXFRAMERATE" in self._camera.facts.offers:
            self._camera.controls.set(Setting.of("PHOTOMAXFRAMERATE", 0, extended.Ratio()))
