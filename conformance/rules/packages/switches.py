"""Values that turn a feature of the class driver or the pipeline on."""

import re
from pathlib import PureWindowsPath

from conformance.rules.packages.camera_setup import NEEDS_INF, Key, Setup, string_of
from conformance.rules.profiles.declared.check_log import Place, dword_of, shown, values_in_force
from ksmedia.packages import camera_values as names
from ksmedia.registry import REG_BINARY, RegistryValue
from reports.record import Level

_FAMILY_NAME = re.compile(r"[a-z0-9.-]{3,50}_[a-z0-9]{13}", re.IGNORECASE | re.ASCII)
_MFARGB_BYTES = 4


def judge_switches(setup: Setup) -> None:
    log = setup.log
    _judge_sensor_mode(setup)
    for _, value in setup.matching("IN-25", _is_switch):
        setup.check_dword("IN-25", value, (0, 1))
    for name, allowed in ((names.CONTROL_CACHE, (0, 1)), (names.DSHOW_BRIDGE, (0, 1, 2, 3))):
        for value in setup.on(Key.HARDWARE, "IN-26", name):
            setup.check_dword("IN-26", value, allowed)
    _judge_shutter_image(setup)
    for _, value in setup.named("IN-29", names.COMPANION_APP):
        holds = bool(_FAMILY_NAME.fullmatch(string_of(value) or ""))
        expected = "a string of the form Name_PublisherId, the id having 13 characters"
        log.check("IN-29", holds, Place().of(value), expected, shown(value))
    _judge_prefix(setup)


def _is_switch(name: str) -> bool:
    per_pin = names.PER_PIN.fullmatch(name)
    stem = per_pin[1] if per_pin else name
    return stem.casefold() in map(str.casefold, (*names.SWITCHES, names.STANDARD_METADATA))


def _judge_sensor_mode(setup: Setup) -> None:
    log = setup.log
    for _, value in setup.named("IN-23", names.SENSOR_MODE):
        if dword_of(value) == 0:
            log.broken("IN-23", Place().of(value), "1 or 2", shown(value), Level.SHOULD)
        else:
            setup.check_dword("IN-23", value, (1, 2))
    modes = setup.on(Key.HARDWARE, "IN-24", names.SENSOR_MODE)
    skips = setup.on(Key.HARDWARE, "IN-24", names.SKIP_ENUMERATION)
    for skip in skips:
        setup.check_dword("IN-24", skip, (0, 1))
    if log.found("IN-24") or not (modes or skips):
        return
    if not any(setup.hardware()):
        log.cannot_see("IN-24", "a fragment does not tell which key it writes")
    for key in setup.hardware():
        mode, other = (key.get(n.casefold()) for n in (names.SENSOR_MODE, names.SKIP_ENUMERATION))
        expected = f"{names.SKIP_ENUMERATION} = 1 beside mode 1"
        if not mode or dword_of(mode) != 1 or dword_of(other) == 1:
            log.looked("IN-24", bool(mode))
        elif not other:
            setup.missing("IN-24", Place().of(mode), expected, "it is not set", Key.HARDWARE)
        elif other in skips:
            log.broken("IN-24", Place().of(other), expected, shown(other))


def _judge_shutter_image(setup: Setup) -> None:
    log = setup.log
    for _, value in setup.named("IN-28", names.IMAGE_BORDER):
        holds = value.kind == REG_BINARY and len(str(value.data)) == 2 * _MFARGB_BYTES
        log.check("IN-28", holds, Place().of(value), "a REG_BINARY of 4 bytes", shown(value))
    files = [each.value for each in setup.named("IN-28", names.IMAGE_FILE)]
    ids = [each.value for each in setup.named("IN-28", names.IMAGE_ID)]
    if not (files or ids):
        return
    place = Place().of((files + ids)[0])
    parts = (names.IMAGE_FILE, names.IMAGE_ID, names.IMAGE_REPLACEMENT)
    if lacking := [name for name in parts if not setup.has(name)]:
        key = Key.INTERFACE if setup.gap() else Key.SOFTWARE
        observed = f"there is no {' and no '.join(lacking)}"
        setup.missing("IN-28", place, f"all of {', '.join(parts)}", observed, key)
    switches = [each.value for each in setup.named("IN-28", names.IMAGE_REPLACEMENT)]
    if switches and all(dword_of(switch) == 0 for switch in switches):
        log.broken("IN-28", Place().of(switches[0]), "1, for a custom image", shown(switches[0]))
    for value in ids:
        holds = dword_of(value) is not None
        log.check("IN-28", holds, Place().of(value), "a REG_DWORD", shown(value))
    for value in files:
        _judge_image_file(setup, value)


def _judge_image_file(setup: Setup, value: RegistryValue) -> None:
    name, place = PureWindowsPath(string_of(value) or "").name, Place().of(value)
    copied = {file.casefold() for install in setup.camera.installs for file in install.files}
    is_path = setup.log.check("IN-28", bool(name), place, "the path of a DLL", shown(value))
    if is_path and name.casefold() not in copied:
        observed = f"no CopyFiles that was read names '{name}'"
        setup.missing("IN-28", place, "a file of the package", observed, Key.SOFTWARE)


def _judge_prefix(setup: Setup) -> None:
    if not setup.camera.installs or setup.camera.key.origin is None:
        unknown = "the files do not tell what an INF writes to the interface key"
        setup.log.cannot_see("IN-30", NEEDS_INF if setup.is_installed else unknown)
        return
    for value in values_in_force(setup.camera.key).values():
        holds = not value.name.upper().startswith(names.FIRMWARE_PREFIX)
        expected = f"the name {value.name[len(names.FIRMWARE_PREFIX) :]}"
        setup.log.check("IN-30", holds, Place().of(value), expected, "it has the firmware's prefix")
