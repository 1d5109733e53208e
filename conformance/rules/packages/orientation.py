"""How the sensor is mounted, as the registry and ACPI say it."""

from conformance.rules.packages.camera_setup import Key, Setup
from conformance.rules.profiles.declared.check_log import Place, dword_of
from ksmedia.packages.camera_values import ORIENTATION

_PANELS = ("top", "bottom", "left", "right", "front", "back", "unknown")
_PANEL_BIT, _ROTATION_BIT, _PLD_BYTES = 67, 115, 16


def is_corrected(setup: Setup) -> bool:
    """Whether Windows turns the frames."""
    return dword_of(setup.camera.key.value(ORIENTATION)) in (90, 180, 270)


def judge_orientation(setup: Setup) -> None:
    log, node = setup.log, setup.camera.node
    for value in setup.on(Key.INTERFACE, "IN-19", ORIENTATION):
        setup.check_dword("IN-19", value, (0, 90, 180, 270))
    if not node or len(node.pld) < 2 * _PLD_BYTES:
        absent = "the interface has no _PLD, and whether the camera is built in is not known"
        reason = absent if node else "no _PLD was read; only an installed camera has one"
        for rule in ("IN-21", *["IN-20"] * is_corrected(setup)):
            log.cannot_see(rule, reason)
        return
    pld = int.from_bytes(bytes.fromhex(node.pld), "little")
    panel, rotation = pld >> _PANEL_BIT & 0x7, pld >> _ROTATION_BIT & 0xF
    place, observed = Place("_PLD"), f"Panel={panel}, Rotation={rotation}"
    expected = f"Rotation=0 beside {ORIENTATION}"
    if is_corrected(setup) and not log.check("IN-20", not rotation, place, expected, observed):
        log.cannot_see("IN-21", "the rotation is at fault (IN-20)")
    elif panel < len(_PANELS) and rotation in (0, 2, 4, 6):
        log.looked("IN-21", note=f"{_PANELS[panel]} panel, turned {rotation * 45} degrees")
    else:
        log.broken("IN-21", place, "a defined Panel, and a Rotation of 0, 2, 4 or 6", observed)
