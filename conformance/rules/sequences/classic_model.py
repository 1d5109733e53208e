"""The classic controls' part of the model: each one's setting, for as long as it has to hold."""

from collections.abc import Iterator, Sequence

from adapters.calls import Exchange, Ioctl
from conformance.client.errors import CannotLook, Hang, Violation
from conformance.engine.blame import blamed_on
from conformance.rules.classic.actions import apply, read, shows
from conformance.rules.common.camera import Camera
from ksmedia.classic.names import short_name
from ksmedia.classic.settings import ClassicSetting, Target
from ksmedia.classic.table import CLASSIC, ClassicControl
from ksmedia.controls.model import Control
from ksmedia.controls.table import BY_ID

LATE = "after the calls before it"
# Extended controls that may take the picture's processing, or its exposure, out of manual hands.
_OVERRIDING = frozenset(
    {
        "PROFILE", "SCENEMODE", "ROI_ISPCONTROL", "FACEAUTH_MODE", "IRTORCHMODE", "VIDEOHDR",
        "ADVANCEDPHOTO", "FRAMERATE_THROTTLE",
    }
)  # fmt: skip


def is_about_one_control(exchanges: Sequence[Exchange], control: ClassicControl) -> bool:
    targets = (Target.of(call.request) for call, _ in exchanges if isinstance(call, Ioctl))
    return all(target and target.control == control for target in targets)


class ClassicModel:
    def __init__(self, camera: Camera) -> None:
        self._camera = camera
        self.held: dict[str, ClassicSetting] = {}

    def set(self, setting: ClassicSetting, *, under_profile: bool) -> None:
        """What goes wrong on a new handle too is no matter of the sequence."""
        camera, name = self._camera, setting.control
        for other in (name, *CLASSIC[name].moves):
            self.held.pop(other, None)
        is_live = camera.has_live_pin
        if name == "EXPOSURE" and camera.filter.pins and not setting.is_automatic:
            camera.classic.set(setting)  # a pin's frame interval may rule the value out
            return

        def on_its_own() -> None:
            camera.start_over()
            apply(camera, setting)

        with camera.unless_explained_by(on_its_own):
            try:
                apply(camera, setting)
            except CannotLook:
                return
            except Hang:
                raise
            except Violation:
                if under_profile:
                    return
                with blamed_on("CL-16" if is_live else "S-5", LATE):
                    raise
        self._hold(name)

    def get(self, name: str) -> None:
        if CLASSIC[name].is_procamp and name not in self.held:  # a motor may still be on its way
            self._hold(name)
        else:
            self._read(name)

    def forget_twins_of(self, control: Control) -> None:
        changed = {control.name, *(BY_ID[other].name for other in control.affects)}
        for name in list(self.held):
            if control.name in _OVERRIDING or changed.intersection(CLASSIC[name].twins):
                del self.held[name]

    def verify_others(self, step: str, cause: str, but: str = "") -> None:
        """`cause` is the SDK name of the control that was called."""
        for before, now in self._changes(but):
            subject = CLASSIC[now.control].sdk_name
            expected = f"{short_name(subject)} stays {before}, unchanged by {step}"
            found = Violation(expected, f"{short_name(subject)} is {now}", "S-1", cause)
            found.controls = (subject,)
            raise found

    def verify_start(self, step: str) -> None:
        self.held.pop("EXPOSURE", None)  # the frame interval bounds it
        for before, now in self._changes():
            subject = CLASSIC[now.control].sdk_name
            expected, observed = f"{before}, unchanged by {step}", f"the start makes it {now}"
            found = Violation(expected, observed, "CL-16", subject)
            found.controls = (subject,)
            raise found
        self.held = {name: each for name, each in self.held.items() if self._can_hold(name)}

    def _can_hold(self, name: str) -> bool:
        """Exposure drives the gain, and a zoom that drifts with the frames is no call's doing."""
        control = CLASSIC[name]
        may_drift = control.motor and self._camera.has_live_pin
        return not (name == "GAIN" or control.is_relative or may_drift)

    def _hold(self, name: str) -> None:
        if self._can_hold(name):
            self.held[name] = self._read(name)

    def _read(self, name: str) -> ClassicSetting:
        def on_its_own() -> None:
            self._camera.start_over()
            read(self._camera, name)

        with self._camera.unless_explained_by(on_its_own), blamed_on("S-4", LATE):
            return read(self._camera, name)

    def _changes(self, but: str = "") -> Iterator[tuple[ClassicSetting, ClassicSetting]]:
        for name in [name for name in self.held if name != but]:
            before, now = self.held[name], self._read(name)
            if not shows(self._camera.facts.classic_offer(name), before, now):
                yield before, now
