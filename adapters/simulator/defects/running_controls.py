"""Defects in how controls and running pins affect each other."""

from adapters.simulator.controls.base import Control, Setting
from adapters.simulator.controls.modes import OptimizationHint
from adapters.simulator.controls.pages import AUTO, CONTINUOUS, LOCK
from adapters.simulator.controls.ranged import Processing, on_grid
from adapters.simulator.controls.view import SMOOTH, Zoom
from adapters.simulator.defects.catalogue import overrides, refuses
from adapters.simulator.filter import Filter
from adapters.simulator.photo_pin import PhotoPin
from adapters.simulator.pin import Pin
from adapters.simulator.video_pin import VideoPin
from ksmedia.controls.extended import Header, VideoProcSetting
from ksmedia.status import Status
from ksmedia.streaming.ks import MILLISECOND, Role, State

refuses(
    "vfr-refused-while-recording",
    "C-29",
    "A SET of VFR fails while the video pin runs",
    "VFR",
    lambda control, _: control.camera.pins_in(State.RUN, Role.CAPTURE),
    needs="sequence",
)


@overrides(
    "mistimed-hint-is-taken",
    "C-29",
    "The use hint changes while the preview runs alone",
    "OPTIMIZATIONHINT",
    needs="sequence",
)
class HintAlwaysTaken(OptimizationHint):
    def interpret(self, header: Header, sent: object) -> Setting:
        flags, payload = super().interpret(header, sent)
        use = header.Flags & self.USES
        return Setting(flags & ~self.USES | use if use else flags, payload)


@overrides(
    "locked-exposure-never-converges",
    "C-15",
    "AUTO with LOCK converges, unless exposure is locked already",
    "EXPOSUREMODE",
    needs="sequence",
)
class LockedForGood(Processing):
    def store(self, setting: Setting) -> None:
        if setting.flags == AUTO | LOCK:
            setting = Setting(
                setting.flags, self.payload if self.flags & LOCK else self.model.payload
            )
        super().store(setting)


@overrides(
    "warm-start-lost-on-pin-start",
    "H-5",
    "Starting the photo pin resets the warm start that was set for it",
    "WARMSTART",
    needs="sequence",
)
class LostOnStart(Pin):
    def start(self) -> int:
        if self.role == Role.PHOTO:
            self.settings.reset("WARMSTART")
        return super().start()


@overrides(
    "profile-pins-exclude-each-other",
    "FS-25",
    "Under a profile that lists both, capture and preview do not start together",
    needs="sequence",
)
class OneVideoPinInAProfile(Filter):
    def acquire(self, pin: Pin) -> int:
        video = (Role.CAPTURE, Role.PREVIEW)
        others = self.settings.pins_in(State.ACQUIRE, *video)
        if self.settings.declared_profile and pin.role in video and others:
            return Status.GEN_FAILURE
        return super().acquire(pin)


@overrides(
    "profile-photo-lost-while-recording",
    "FS-25",
    "Under a profile that lists both, a trigger during a recording gives no photo",
    needs="sequence",
)
class NoPhotoInAProfile(PhotoPin):
    def take_photo(self) -> int:
        if self.settings.declared_profile and self.settings.pins_in(State.RUN, Role.CAPTURE):
            return Status.SUCCESS
        return super().take_photo()


@overrides(
    "mistimed-trade-off-is-taken",
    "C-34",
    "QUALITY, LATENCY and POWER are taken in the middle of a recording and a photo sequence",
    "OPTIMIZATIONHINT",
    needs="sequence",
)
class TradeOffAlwaysTaken(OptimizationHint):
    def interpret(self, header: Header, sent: object) -> Setting:
        flags, payload = super().interpret(header, sent)
        asked = header.Flags & self.TRADE_OFFS
        return Setting(flags & ~self.TRADE_OFFS | asked if asked else flags, payload)


@overrides(
    "ois-changes-while-running",
    "C-11",
    "OIS accepts a SET while the video pin runs",
    "OIS",
    needs="sequence",
)
@overrides(
    "throttle-without-stream",
    "C-12",
    "FRAMERATE_THROTTLE accepts a SET with no stream",
    "FRAMERATE_THROTTLE",
)
class AlwaysAllowed(Control):
    def allowed_now(self) -> bool:
        return True


@overrides(
    "histogram-changes-in-pause",
    "C-11",
    "HISTOGRAM is barred in RUN alone, and not from ACQUIRE on",
    "HISTOGRAM",
    needs="sequence",
)
class BarredInRunOnly(Control):
    def allowed_now(self) -> bool:
        return not self.camera.pins_in(State.RUN, Role.PREVIEW)


@overrides(
    "window-wrong-status",
    "C-11",
    "With no stream, DIGITALWINDOW fails with the wrong status",
    "DIGITALWINDOW",
)
class WrongStatus(Control):
    def wrong_state(self) -> int:
        return Status.INVALID_PARAMETER


refuses(
    "eye-gaze-refused-while-running",
    "C-13",
    "EYEGAZECORRECTION cannot be changed during a stream",
    "EYEGAZECORRECTION",
    lambda control, _: control.camera.streams(),
    needs="sequence",
)


@overrides(
    "second-lock-converges",
    "C-15",
    "LOCK on a locked exposure converges again",
    "EXPOSUREMODE",
    needs="sequence",
)
class LockConverges(Processing):
    def store(self, setting: Setting) -> None:
        if setting.flags == LOCK and self.flags & LOCK:
            setting = Setting(LOCK, on_grid(self.payload, self.payload.VideoProc // 2))
        super().store(setting)


@overrides(
    "second-lock-takes-value",
    "C-15",
    "LOCK on a locked white balance stores the value sent with it",
    "WHITEBALANCEMODE",
    needs="sequence",
)
class LockTakesValue(Processing):
    def interpret(self, header: Header, sent: VideoProcSetting) -> Setting:
        if header.Flags == LOCK and self.flags & LOCK:
            return Setting(LOCK, on_grid(self.payload, sent.VideoProc))
        return super().interpret(header, sent)


@overrides(
    "lock-from-auto-ignored",
    "C-15",
    "After LOCK alone, an automatic exposure goes on changing",
    "EXPOSUREMODE",
    needs="sequence",
)
class LockIgnored(Processing):
    def drifts(self) -> bool:
        return True

    def locked_flags(self) -> int:
        return AUTO if self.flags == AUTO else super().locked_flags()


@overrides(
    "throttle-ignored", "C-17", "The throttle reads back and slows nothing", "FRAMERATE_THROTTLE"
)
class ThrottleIgnored(VideoPin):
    def throttled(self, interval: int) -> int:
        return interval


@overrides(
    "variable-rate-too-fast", "C-18", "With VFR on, frames come faster than the format says", "VFR"
)
class VariableRateTooFast(VideoPin):
    def varied(self, interval: int) -> int:
        vfr = self.settings.control("VFR", self.id)
        return interval // 2 if vfr and vfr.flags else super().varied(interval)


@overrides(
    "continuous-focus-waits", "C-22", "Continuous focus completes only after a scan", "FOCUSMODE"
)
class ContinuousWaits(Control):
    def completion_delay(self, setting: Setting | None) -> int:
        scan = 600 * MILLISECOND if setting and setting.flags & CONTINUOUS else 0
        return super().completion_delay(setting) + scan


@overrides(
    "throttle-too-strong",
    "C-17",
    "The throttle gives a third of the share that was asked for",
    "FRAMERATE_THROTTLE",
)
class ThrottleTooStrong(VideoPin):
    def throttled(self, interval: int) -> int:
        slowed = super().throttled(interval)
        return interval if slowed == interval else 3 * slowed


@overrides("smooth-zoom-never-arrives", "C-30", "A smooth zoom stops half way", "ZOOM")
class ZoomStopsShort(Zoom):
    def store(self, setting: Setting) -> None:
        if setting.flags == SMOOTH:
            half_way = (self.current_ratio() + setting.payload.VideoProc) // 2
            setting = Setting(SMOOTH, on_grid(setting.payload, half_way))
        super().store(setting)


@overrides("focus-state-stuck", "C-31", "FOCUSSTATE is always UNINITIALIZED", "FOCUSSTATE")
class FocusStateStuck(Control):
    def reported_flags(self) -> int:
        return self.flags
