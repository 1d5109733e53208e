"""Defects in how controls and running pins affect each other."""

from adapters.simulator.controls.base import Control, Setting
from adapters.simulator.controls.pages import AUTO, CONTINUOUS, LOCK
from adapters.simulator.controls.ranged import Processing, on_grid
from adapters.simulator.controls.view import SMOOTH, Zoom
from adapters.simulator.defects.catalogue import overrides, refuses
from adapters.simulator.video_pin import VideoPin
from ksmedia.controls.extended import Header, VideoProcSetting
from ksmedia.status import Status
from ksmedia.streaming.ks import MILLISECOND, Role, State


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
