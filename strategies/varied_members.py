"""Valid settings with one member of the payload changed, as careless callers send them."""

from collections.abc import Iterator
from typing import get_type_hints

from msgspec import Struct

from ksmedia.controls import extended
from ksmedia.controls.model import Content
from ksmedia.controls.settings import Abilities, Setting, pack_regions, unpack_regions
from ksmedia.controls.table import BY_NAME
from ksmedia.layout import I32_MAX, U32_MAX, Structure, patched
from strategies.settings import plain_settings, window_limits

_EXTREMES = {"I": (0, U32_MAX), "Q": (0, 2**64 - 1), "i": (0, -1, -I32_MAX - 1, I32_MAX)}


class Varied(Struct, frozen=True):
    change: str  # such as "Min=0"
    setting: Setting


def varied_settings(name: str, abilities: Abilities, *, unsafe: bool = False) -> list[Varied]:
    """Each member at 0 and at its ends, and the payload all 0. Some of them are valid too.

    A rate with one part 0, and a count beyond the buffer, come only with `unsafe`.
    """
    control, valid = BY_NAME[name], plain_settings(name, abilities)
    by_use = {control.uses_value(each.flags): each for each in valid}
    found = [
        Varied("a payload of zeros", Setting.of(name, each.flags, bytes(len(each.payload))))
        for each in by_use.values()
    ]
    if control.content is Content.REGIONS:
        changes = [
            change
            for n, each in enumerate(valid[:3])
            for change in _region_changes(each, not n, unsafe)
        ]
        found += [Varied(change, Setting.of(name, 0, payload)) for change, payload in changes]
    elif control.payload and valid:
        base = by_use.get(True, valid[-1])
        if control.content is Content.RATE:
            base = valid[0]
        for change, body in _changes(control.payload.unpack(base.payload)):
            if unsafe or not isinstance(body, extended.Ratio) or body.fps:
                found.append(Varied(change, Setting.of(name, base.flags, body)))
    if control.content is Content.WINDOW and (limits := window_limits(abilities)):
        size = limits.MinWindowSize
        for change, window in (
            ("a size below one resolution's", extended.DigitalWindow(0, 0, max(size - 1, 0))),
            (
                "left of one resolution's porch",
                extended.DigitalWindow(max(limits.PorchLeft, -I32_MAX) - 1, 0, size),
            ),
        ):
            found.append(Varied(change, Setting.of(name, 0, window)))
    distinct = {each.setting: each for each in reversed(found) if each.setting not in valid}
    return list(reversed(distinct.values()))


def _changes(body: Structure) -> Iterator[tuple[str, Structure]]:
    hints = get_type_hints(type(body), include_extras=True)
    for name in body.__struct_fields__:
        value = getattr(body, name)
        if isinstance(value, Structure):
            yield from ((text, body.replace(**{name: inner})) for text, inner in _changes(value))
        elif isinstance(value, int):
            for extreme in _EXTREMES[hints[name].__metadata__[0]]:
                if extreme != value:
                    yield f"{name}={extreme}", body.replace(**{name: extreme})


def _region_changes(setting: Setting, every: bool, unsafe: bool) -> Iterator[tuple[str, bytes]]:
    """Of `every` member, or only of a region's Flags and Weight."""
    for steered, rois in unpack_regions(setting.payload)[:1]:
        for change, roi in _changes(rois[0]):
            assert isinstance(roi, extended.Roi)
            if every or change.startswith(("Flags", "Weight")):
                yield change, pack_regions([(steered, [roi])])
        header = extended.RoiHeader.unpack(setting.payload)
        inner = extended.RoiControl.unpack(setting.payload, header.sizeof())
        for offset, part in ((0, header), (header.sizeof(), inner)):
            for change, changed in _changes(part):
                points_beyond = change.endswith(f"={U32_MAX}") and not change.startswith("Res")
                if every and (unsafe or not points_beyond):
                    yield change, patched(setting.payload, offset, changed.pack())
