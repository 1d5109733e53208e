"""Defects in the procamp and camera controls, the privacy shutter among them."""

from adapters.simulator.classic.base import Choice, Classic
from adapters.simulator.classic.controls import Multiplier, Speed, Step, Zoom
from adapters.simulator.classic.models import Scale
from adapters.simulator.controls.base import Control
from adapters.simulator.defects.catalogue import on_usb, transforms
from adapters.simulator.defects.edits import with_classic
from adapters.simulator.properties import Members, Property, Request
from adapters.simulator.video_pin import VideoPin
from ksmedia.classic.sets import ASYNCHRONOUS, AUTO, MANUAL
from ksmedia.classic.structures import ControlValue
from ksmedia.status import Status
from ksmedia.streaming.ks import KSPROPERTY_TYPE_GET, KSPROPERTY_TYPE_SET


def states(name: str, rule: str, description: str, control: str, **keys: object) -> None:
    """Declare a defect that gives one classic control these keys of a camera file."""
    transforms(
        name, rule, description, lambda spec: with_classic(spec, control, **keys), camera="usb"
    )


def lists(name: str, rule: str, description: str, control: str, **members: int) -> None:
    """Declare a defect that changes the range which a control lists, and not what it takes."""

    @on_usb(name, rule, description, control)
    class Listing(Classic):
        def listed_scale(self) -> Scale:
            return super().listed_scale()._replace(**members)


@on_usb("classic-verbs-unlisted", "CL-1", "BASICSUPPORT of GAMMA lists no verb", "GAMMA")
class NoVerbs(Classic):
    def as_property(self, on_node: bool) -> Property:
        return super().as_property(on_node)._replace(verbs=0)


@on_usb(
    "focal-length-lists-set",
    "CL-2",
    "FOCAL_LENGTH lists SET and has none",
    "FOCAL_LENGTH",
    transform=lambda spec: with_classic(spec, "FOCAL_LENGTH"),
)
class ListsSet(Classic):
    def as_property(self, on_node: bool) -> Property:
        return (
            super().as_property(on_node)._replace(verbs=KSPROPERTY_TYPE_GET | KSPROPERTY_TYPE_SET)
        )


@on_usb("classic-get-fails", "CL-2", "GAIN lists GET and fails it", "GAIN")
class GetFails(Classic):
    def answer_get(self, head: int, request: Request) -> bytes | int:
        return Status.GEN_FAILURE


@on_usb("classic-list-miscounted", "CL-3", "CONTRAST counts four ranges and has one", "CONTRAST")
class Miscounted(Classic):
    def members(self, defaults_only: bool) -> list[Members]:
        return [
            each if each.header.Flags else each._replace(header=each.header.replace(MembersCount=4))
            for each in super().members(defaults_only)
        ]


states("classic-range-missing", "CL-4", "BRIGHTNESS has no range", "BRIGHTNESS", listed_as="none")
states("classic-default-missing", "CL-5", "SATURATION has no default", "SATURATION", default=False)
lists("classic-range-inverted", "CL-6", "HUE runs from 180 to -180", "HUE", low=180, high=-180)
lists("classic-step-zero", "CL-7", "SHARPNESS has a step of 0", "SHARPNESS", step=0)
lists("classic-step-misses-end", "CL-7", "GAIN's steps of 2 miss its maximum", "GAIN", step=2)
lists("classic-default-outside", "CL-8", "GAMMA's default is below its range", "GAMMA", default=0)
states(
    "classic-capability-undefined",
    "CL-9",
    "GAIN has an undefined capability",
    "GAIN",
    capabilities=0x102,
)


@on_usb("classic-both-modes", "CL-10", "In AUTO, FOCUS reports MANUAL too", "FOCUS")
class BothModes(Classic):
    def reported_flags(self) -> int:
        return super().reported_flags() | MANUAL


states("classic-value-outside", "CL-11", "GAMMA starts at 0, below its range", "GAMMA", value=0)


@on_usb("classic-maximum-refused", "CL-12", "HUE refuses its maximum", "HUE", needs="boundary")
class MaximumRefused(Classic):
    def set(self, sent: ControlValue) -> int:
        return Status.INVALID_PARAMETER if sent.Value == self.scale.high else super().set(sent)


@on_usb("classic-value-ignored", "CL-12", "CONTRAST takes a value and keeps its own", "CONTRAST")
class ValueIgnored(Classic):
    def store(self, choice: Choice) -> None:
        super().store(choice._replace(values=self.values))


@on_usb(
    "classic-stays-manual",
    "CL-13",
    "Once manual, WHITEBALANCE takes AUTO and stays manual",
    "WHITEBALANCE",
    needs="sequence",
)
class StaysManual(Classic):
    def store(self, choice: Choice) -> None:
        super().store(choice._replace(flags=MANUAL) if self.flags & MANUAL else choice)


@on_usb(
    "classic-capabilities-overwritten",
    "CL-14",
    "SHARPNESS adds the Capabilities of a SET to its own",
    "SHARPNESS",
)
class CapabilitiesOverwritten(Classic):
    added = 0

    def set(self, sent: ControlValue) -> int:
        self.added = sent.Capabilities
        return super().set(sent)

    def reported_capabilities(self) -> int:
        return super().reported_capabilities() | self.added


@on_usb("classic-stores-any-value", "CL-15", "SATURATION stores values out of range", "SATURATION")
class StoresAnything(Classic):
    def accepts_values(self, values: tuple[int, int]) -> bool:
        return True


@on_usb("classic-lost-on-start", "CL-16", "Starting a stream resets BRIGHTNESS", needs="sequence")
class LostOnStart(VideoPin):
    def start(self) -> int:
        if brightness := self.settings.classic("BRIGHTNESS"):
            brightness.reset()
        return super().start()


@on_usb(
    "classic-refused-while-running",
    "CL-16",
    "BRIGHTNESS cannot be set during a stream",
    "BRIGHTNESS",
    needs="sequence",
)
class RefusedWhileRunning(Classic):
    def set(self, sent: ControlValue) -> int:
        return Status.INVALID_DEVICE_STATE if self.camera.streams() else super().set(sent)


states(
    "backlight-has-levels",
    "CL-18",
    "The backlight switch goes up to 4",
    "BACKLIGHT_COMPENSATION",
    max=4,
)
states(
    "power-line-in-hertz",
    "CL-18",
    "The power line frequency is in hertz",
    "POWERLINE_FREQUENCY",
    min=50,
    max=60,
    step=10,
)


@on_usb(
    "multiplier-ignores-limit",
    "CL-19",
    "The digital multiplier can be set above its limit",
    "DIGITAL_MULTIPLIER",
    needs="sequence",
    transform=lambda spec: with_classic(
        with_classic(spec, "DIGITAL_MULTIPLIER"), "DIGITAL_MULTIPLIER_LIMIT"
    ),
)
class IgnoresLimit(Multiplier):
    def limit(self) -> int:
        return self.scale.high


states(
    "focal-lengths-swapped",
    "CL-20",
    "The longest focal length comes first",
    "FOCAL_LENGTH",
    focal_lengths=(10, 40, 10),
)


@on_usb(
    "exposure-step-under-auto",
    "CL-21",
    "A relative exposure is accepted while exposure is automatic",
    "EXPOSURE_RELATIVE",
    transform=lambda spec: with_classic(spec, "EXPOSURE_RELATIVE"),
)
class StepUnderAuto(Step):
    def is_barred(self) -> bool:
        return False


@on_usb(
    "speed-ignored",
    "CL-26",
    "A relative pan is accepted, and nothing moves",
    "PAN_RELATIVE",
    transform=lambda spec: with_classic(spec, "PAN_RELATIVE"),
)
class SpeedIgnored(Speed):
    def store(self, choice: Choice) -> None:
        super().store(choice._replace(values=(0, 0)))


@on_usb(
    "stop-ignored",
    "CL-26",
    "The stop of a relative pan is accepted, and it moves on",
    "PAN_RELATIVE",
    transform=lambda spec: with_classic(spec, "PAN_RELATIVE"),
)
class StopIgnored(Speed):
    def store(self, choice: Choice) -> None:
        if any(choice.values):
            super().store(choice)


@on_usb(
    "exposure-priority-ignored",
    "CL-22",
    "In dim light the frame rate halves every few frames, though the priority is 0",
)
class PriorityIgnored(VideoPin):
    def varied(self, interval: int) -> int:
        is_slow = self.settings.holds_frame_rate() and self.delivered // 5 % 2
        return super().varied(interval) * (2 if is_slow else 1)


@on_usb(
    "classic-focus-no-event",
    "CL-23",
    "An asynchronous focus never signals",
    "FOCUS",
    transform=lambda spec: with_classic(spec, "FOCUS", capabilities=AUTO | MANUAL | ASYNCHRONOUS),
)
class NoEvent(Classic):
    def signal(self) -> None:
        pass


states("shutter-reads-255", "PV-1", "The privacy control reads 255", "PRIVACY", value=255)


@on_usb("shutter-settable", "PV-2", "The privacy control takes a SET", "PRIVACY")
class ShutterSettable(Classic):
    def is_settable(self) -> bool:
        return True

    def set(self, sent: ControlValue) -> int:
        return Status.SUCCESS


@on_usb("shutter-event-fails", "PV-3", "Enabling the shutter's event gives error 31", "PRIVACY")
class EventFails(Classic):
    def event_status(self) -> int:
        return Status.GEN_FAILURE


@on_usb(
    "shutter-moves-silently",
    "PV-4",
    "Someone moves the shutter twice a second, and no event tells",
    "PRIVACY",
    transform=lambda spec: spec.replace(bench=spec.bench.replace(shutter_moves_ms=500)),
)
class MovesSilently(Classic):
    def signal(self) -> None:
        pass


@on_usb(
    "closed-shutter-stops-frames",
    "PV-5",
    "The shutter is closed, and for that reason no frame comes",
    transform=lambda spec: spec.replace(habits=spec.habits.replace(shutter_closed=True)),
)
class ShutterStopsFrames(VideoPin):
    def is_producing(self) -> bool:
        return not self.settings.is_shutter_closed() and super().is_producing()


@on_usb(
    "field-of-view-keeps-classic-zoom",
    "CX-1",
    "A SET of FIELDOFVIEW2 leaves the classic zoom where it was",
    "ZOOM",
    needs="sequence",
)
class IgnoresFieldOfView(Zoom):
    def leaders(self) -> tuple[str, ...]:
        return tuple(name for name in super().leaders() if name != "FIELDOFVIEW2")


@on_usb(
    "window-leaves-classic-zoom",
    "CX-3",
    "The classic zoom moves the digital window, and not the other way round",
    "ZOOM",
    needs="sequence",
)
class IgnoresWindow(Zoom):
    def leaders(self) -> tuple[str, ...]:
        return tuple(name for name in super().leaders() if name != "DIGITALWINDOW")


@on_usb(
    "classic-zoom-misreads-window",
    "CX-3",
    "After a SET of the window, the classic zoom reads half as far in as that window is",
    "ZOOM",
    needs="sequence",
)
class MisreadsWindow(Zoom):
    def follow(self, leader: Control) -> None:
        super().follow(leader)
        if leader.model.name == "DIGITALWINDOW":
            self.move_to((self.scale.low + self.values[0]) // 2)


@on_usb("classic-focus-stops-short", "CL-24", "FOCUS takes a value and goes half as far", "FOCUS")
class StopsShort(Classic):
    def store(self, choice: Choice) -> None:
        halfway = self.scale.nearest((self.scale.low + choice.values[0]) // 2)
        super().store(choice._replace(values=(halfway, 0)))


@on_usb(
    "classic-jammed-by-bad-value",
    "CL-25",
    "After a value above its range, HUE refuses the next three SETs",
    "HUE",
    needs="sequence",
)
class Jammed(Classic):
    refusals = 0

    def set(self, sent: ControlValue) -> int:
        if self.refusals:
            self.refusals -= 1
            return Status.GEN_FAILURE
        self.refusals = 3 * (sent.Value > self.scale.high)
        return super().set(sent)
