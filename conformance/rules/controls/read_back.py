"""Whether a GET shows the setting that went before it."""

from conformance.engine.blame import fault
from ksmedia.controls.model import Content
from ksmedia.controls.settings import Reading, Setting
from ksmedia.controls.state import flags_kept, value_kept

# The pages say outright that a GET gives these values back. For the others it is inferred.
_PROMISED = (
    Content.RANGED, Content.EV_STEPS, Content.TIME, Content.PANEL, Content.PHOTO_SIZE,
    Content.VIEW_STOP, Content.WINDOW,
)  # fmt: skip


def check_flags(setting: Setting, reading: Reading) -> None:
    if not flags_kept(setting, reading):
        raise fault(reading.control, "H-14", f"the setting, {setting}", str(reading))


def check(setting: Setting, reading: Reading) -> None:
    control = reading.control
    check_flags(setting, reading)
    if not value_kept(setting, reading, to_a_step=True):
        rule = "C-8" if control.content in _PROMISED else "C-9"
        raise fault(control, rule, f"the setting, {setting}", str(reading))


def promises_value(content: Content) -> bool:
    return content in _PROMISED
