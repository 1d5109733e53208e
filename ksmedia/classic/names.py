"""Names of controls, extended and classic alike."""

from ksmedia.classic.table import CLASSIC_BY_SDK_NAME, CLASSIC_CONTROLS, ClassicControl
from ksmedia.controls.model import SDK_PREFIX, Control
from ksmedia.controls.table import BY_NAME, CONTROLS


def is_control(subject: str) -> bool:
    return subject.startswith(SDK_PREFIX) or subject in CLASSIC_BY_SDK_NAME


def short_name(subject: str) -> str:
    """Without the SDK's prefix. ZOOM is the extended control, so the classic one keeps its set."""
    control = CLASSIC_BY_SDK_NAME.get(subject)
    if not control:
        return subject.removeprefix(SDK_PREFIX)
    return subject.removeprefix("KSPROPERTY_") if control.name in BY_NAME else control.name


_ALL: tuple[Control | ClassicControl, ...] = (*CONTROLS, *CLASSIC_CONTROLS)
BY_SHORT_NAME = {short_name(control.sdk_name): control for control in _ALL}


def control_named(text: str) -> Control | ClassicControl | None:
    """By its short name or its SDK name, in any case. KSPROPERTY_ may be left out."""
    name = text.upper()
    return BY_SHORT_NAME.get(short_name(name)) or BY_SHORT_NAME.get(
        short_name(f"KSPROPERTY_{name}")
    )
