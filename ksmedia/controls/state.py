"""Whether a reading shows a setting."""

from ksmedia.controls import extended, table
from ksmedia.controls.extended import Q24, Q31, VideoProcSetting
from ksmedia.controls.model import Content
from ksmedia.controls.settings import Reading, Setting, low_half, ranged_value, unpack_regions

_FOCUS_RANGES = 0x1F0000
_USE_HINTS, _TRADE_OFF_HINTS = 0x3, 0x1C
_SEQUENCE_FLASHES = 0x60
# Hardware crops on whole pixels, so a rectangle may move by this share of the frame.
_PIXEL_SHARE = 128
_LIMITS = {
    Content.RANGED: ("Min", "Max", "Step"),
    Content.EV_STEPS: ("Min", "Max"),
    Content.PHOTO_MODE: ("MaxHistoryFrames",),
}


def kept(setting: Setting, reading: Reading) -> bool:
    return flags_kept(setting, reading) and value_kept(setting, reading)


def flags_kept(setting: Setting, reading: Reading) -> bool:
    control, sent = reading.control, setting.flags
    got = reading.flags & ~control.loose_bits
    match control.name:
        case "WHITEBALANCEMODE" | "EXPOSUREMODE" | "FOCUSMODE":
            if sent == table.LOCK:
                return True  # it may read back with the mode that it locked
            return got == sent or (not sent & _FOCUS_RANGES and got & ~_FOCUS_RANGES == sent)
        case "OPTIMIZATIONHINT":
            groups = (_USE_HINTS, _TRADE_OFF_HINTS)
            return all(got & group == sent & group for group in groups if sent & group)
        case "FLASHMODE":
            return not (got ^ sent) & ~_SEQUENCE_FLASHES
        case "ZOOM":
            return got == sent or not sent  # DEFAULT lets the driver choose
        case "WARMSTART" if not reading.payload:  # its page has the state in Capability
            return sent == got | reading.capability & 1
        case "RELATIVEPANELOPTIMIZATION":
            return got & 1 == sent
    return got == sent


def value_kept(setting: Setting, reading: Reading, *, to_a_step: bool = False) -> bool:
    """With `to_a_step`, a ranged value may be a whole step off."""
    control = reading.control
    if not control.payload or not control.uses_value(setting.flags):
        return True
    if control.content is Content.REGIONS:
        return _regions_kept(setting, reading)
    sent, got = control.payload.unpack(setting.payload), reading.body(control.payload)
    match sent, got:
        case VideoProcSetting(), VideoProcSetting() if control.content is Content.RANGED:
            if control.name == "ZOOM" and setting.flags != control.flag("DIRECT"):
                return True  # still on its way
            slack = max(got.Step - (not to_a_step), 0) if got.Step else (got.Max - got.Min) // 100
            exact = sent.Mode == table.WHITEBALANCE_PRESET
            if sent.Mode != got.Mode and control.name == "WHITEBALANCEMODE":
                return exact  # a preset may read back as its temperature
            return abs(ranged_value(sent) - ranged_value(got)) <= (0 if exact else slack)
        case extended.Ratio(), extended.Ratio():
            return not sent.fps or _rates_agree(sent, got)
        case extended.EvCompensation(), extended.EvCompensation():
            return sent.Value == got.Value
        case extended.PhotoMode(), extended.PhotoMode():
            return not setting.flags or sent.SubMode == got.SubMode
        case extended.MaxVideoFps(), extended.MaxVideoFps():
            return (sent.PhotoResWidth, sent.PhotoResHeight) == (
                got.PhotoResWidth,
                got.PhotoResHeight,
            )
        case extended.ProfileChoice(), extended.ProfileChoice():
            return (sent.ProfileId, sent.Index) == (got.ProfileId, got.Index)
        case extended.DigitalWindow(), extended.DigitalWindow():
            moves = (sent.OriginX - got.OriginX, sent.OriginY - got.OriginY)
            return max(map(abs, (*moves, sent.WindowSize - got.WindowSize))) <= Q24 // _PIXEL_SHARE
        case extended.Value(), extended.Value() if control.content is Content.TIME:
            return sent.Value == got.Value
        case extended.Value(), extended.Value() if control.content in (
            Content.PERCENT, Content.PANEL, Content.VIEW_STOP,
        ):  # fmt: skip
            return low_half(sent.Value) == low_half(got.Value)
    return True


def _rates_agree(sent: extended.Ratio, got: extended.Ratio) -> bool:
    """A driver may keep the rate as an interval, or as whole frames a second."""
    if not sent.fps or not got.fps:
        return False
    return abs(got.fps - sent.fps) <= sent.fps / 100 or got.fps in (int(sent.fps), round(sent.fps))


def _regions_kept(setting: Setting, reading: Reading) -> bool:
    sent = dict(unpack_regions(setting.payload))
    got = dict(unpack_regions(reading.payload))
    if not sent:
        return not any(got.values())
    for steered, rois in sent.items():
        if len(rois) != len(got.get(steered, ())):
            return False
        for one, other in zip(rois, got.get(steered, ()), strict=True):
            a, b = one.ROIInfo.Region, other.ROIInfo.Region
            moves = (a.left - b.left, a.top - b.top, a.right - b.right, a.bottom - b.bottom)
            if max(map(abs, moves)) > Q31 // _PIXEL_SHARE:
                return False
    return True


def as_setting(reading: Reading) -> Setting:
    """The SET that would bring a control to the state that it reads."""
    control = reading.control
    flags, payload = reading.flags, reading.payload[: control.size - extended.HEADER_SIZE]
    if control.content is Content.REGIONS:
        payload = reading.payload[: reading.header.Size - extended.HEADER_SIZE]
    elif control.content is Content.MASK_CAPS:
        payload = bytes(len(payload))
    elif control.name == "WARMSTART" and not reading.payload:
        flags |= reading.capability & 1
    elif control.name == "RELATIVEPANELOPTIMIZATION":
        flags &= 1
    return Setting.of(control.name, flags, payload)


def same_state(before: Reading, after: Reading) -> bool:
    """Values that the driver itself moves, such as an automatic exposure, do not count."""
    setting = as_setting(before)
    if setting.flags != as_setting(after).flags:
        return False
    if before.control.name == "ZOOM":
        setting = Setting(setting.control, before.control.flag("DIRECT"), setting.payload)
    return value_kept(setting, after)


def limits_of(reading: Reading) -> dict[str, int]:
    """The members of the payload that only the driver sets."""
    names = _LIMITS.get(reading.control.content, ())
    if not (names and reading.control.payload) or len(reading.data) < reading.control.size:
        return {}
    body = reading.body(reading.control.payload)
    return {name: getattr(body, name) for name in names}
