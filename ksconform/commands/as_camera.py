"""`ksconform show --as-camera`: a simulator file with what a recorded device declared."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any
from uuid import UUID

import msgspec
import tomli_w

from conformance.client.errors import EndOfCase
from conformance.client.factories import PinFactory
from conformance.client.facts import Offer
from conformance.engine.options import Options
from conformance.rules.common.camera import Facts
from conformance.rules.profiles.declared.check_log import values_in_force
from conformance.running.opening import open_run
from ksconform.commands.as_camera_classic import classic_tables
from ksmedia import guids
from ksmedia.controls import extended
from ksmedia.controls.model import Content
from ksmedia.controls.settings import Reading, region_caps, window_caps
from ksmedia.errors import InputError, MalformedError
from ksmedia.layout import Structure
from ksmedia.profiles.structures import KSCAMERAPROFILE_FLAGS_VARIABLEPHOTOSEQUENCE, Profile
from ksmedia.registry import RegistryKey
from ksmedia.streaming.ranges import DataRange
from ksmedia.streaming.video import Size
from reports.console import write_out

Table = dict[str, Any]

_SPECIFIERS = {
    guids.KSDATAFORMAT_SPECIFIER_VIDEOINFO: "videoinfo",
    guids.KSDATAFORMAT_SPECIFIER_VIDEOINFO2: "videoinfo2",
    guids.KSDATAFORMAT_SPECIFIER_IMAGE: "image",
}
# The simulator works these out, from the ranges or from what is set.
_DERIVED = (
    Content.RATE,
    Content.REGIONS,
    Content.REGION_CAPS,
    Content.WINDOW_CAPS,
    Content.MASK_CAPS,
)
_LARGEST = 2**63 - 1  # that TOML can hold
_PREAMBLE = "# The recorded device's declarations, on the simulator's conforming behaviour.\n"


def show_as_camera(path: Path) -> None:
    with open_run(f"replay:{path}", Options()) as run:
        try:
            facts = run.facts
            assert isinstance(facts, Facts)
        except EndOfCase as ending:
            raise InputError(
                f"{path} does not hold a whole first look at its device: {ending}"
            ) from None
    text = _PREAMBLE + tomli_w.dumps(camera_file(facts))
    # Escapes keep it the same file in whatever code page a shell redirects it.
    write_out("".join(c if c.isascii() else f"\\U{ord(c):08X}" for c in text))


def camera_file(facts: Facts) -> Table:
    info, interface, profiles = facts.info, facts.sources.interface, facts.declared.profiles
    identity: Table = {
        "instance_id": info.instance_id,
        "hardware_ids": info.hardware_ids,
        "driver_version": info.driver_version,
        "driver_provider": info.driver_provider,
    }
    if interface and interface.reference:
        identity["reference"] = interface.reference
    flags = (media.Flags for profile in profiles for pin in profile.pins for media in pin.media)
    table: Table = {
        "format": 1,
        "name": f"copy of {info.name}",
        "per_frame": any(each & KSCAMERAPROFILE_FLAGS_VARIABLEPHOTOSEQUENCE for each in flags),
        "device": identity,
        "pins": [_pin(pin) for pin in facts.pins],
        "controls": {name: _control(offer) for name, offer in facts.offers.items()},
        **classic_tables(facts),
        "profiles": [_profile(profile, facts) for profile in profiles],
        "registry": dict(_registry(interface.key, "", bool(facts.declared.v2)))
        if interface
        else {},
    }
    return {name: value for name, value in table.items() if value}


def _pin(pin: PinFactory) -> Table:
    table: Table = {"category": guids.guid_name(pin.category) if pin.category else ""}
    return table | (
        {"ranges": list(map(_range, pin.ranges))} if pin.streams else {"dataflow": "in"}
    )


def _range(found: DataRange) -> Table:
    head = found.head
    bitmap = found.bitmap if found.makes_formats else None
    if not bitmap:
        return {"raw": found.as_list()[8:].hex()}
    table: Table = {
        "subtype": guids.guid_name(head.SubFormat)
        if found.subtype.startswith("RGB")
        else found.subtype,
        "specifier": _SPECIFIERS[head.Specifier],
        "major": guids.guid_name(head.MajorFormat),
        "width": bitmap.biWidth,
        "height": bitmap.biHeight,
        "bit_count": bitmap.biBitCount,
        "compression": bitmap.biCompression,
        "image_size": bitmap.biSizeImage,
        "sample_size": head.SampleSize,
    }
    if timing := found.timing:
        table |= {"interval": timing.AvgTimePerFrame, "bit_rate": timing.dwBitRate}
        rects = {"source": timing.rcSource, "target": timing.rcTarget}
        table |= {
            n: corners for n, rect in rects.items() if any(corners := msgspec.structs.astuple(rect))
        }
    return table | {"caps": _members(found.caps)}


def _control(offer: Offer) -> Table:
    first, control = offer.first, offer.route.control
    bits = first.header.Capability
    timing = "cancellable" if bits & extended.CAPS_CANCELLABLE else "async"
    table: Table = {
        "capability": first.capability,
        "flags": first.flags,
        "timing": timing if bits & extended.CAPS_ASYNCCONTROL else "sync",
    }
    if control.pins and offer.route.pin != extended.FILTERSCOPE:
        table["pins"] = [offer.route.pin]
    try:
        if control.payload and control.content not in _DERIVED:
            table["payload"] = _members(first.body(control.payload))
        if items := _items(first):
            table["items"] = list(map(_members, items))
    except MalformedError:
        pass  # a short reply says nothing, so the simulator's own values stand
    return table


def _items(first: Reading) -> list[Any]:
    if first.control.content is Content.REGION_CAPS:
        return region_caps(first)
    return window_caps(first) if first.control.content is Content.WINDOW_CAPS else []


def _members(structure: Structure) -> Table:
    def plain(value: Any) -> Any:
        if isinstance(value, UUID):
            return guids.guid_name(value)
        if isinstance(value, Size):
            return [value.cx, value.cy]
        return (
            [each for each in value if each] if isinstance(value, tuple) else min(value, _LARGEST)
        )

    return {name: plain(value) for name, value in msgspec.structs.asdict(structure).items()}


def _profile(profile: Profile, facts: Facts) -> Table:
    def media(entry: Any) -> Table:
        data = [entry.Data0, entry.Data1, entry.Data2, entry.Data3]
        size, rate = (
            list(msgspec.structs.astuple(each)) for each in (entry.Resolution, entry.MaxFrameRate)
        )
        return {"size": size, "rate": rate, "flags": min(entry.Flags, _LARGEST)} | (
            {"data": data} if any(data) else {}
        )

    return {
        "id": guids.guid_name(profile.key.id),
        "index": profile.key.index,
        "published": profile in (facts.sources.published or facts.sources.listed or ()),
        "pins": [
            {"category": guids.guid_name(p.category), "media": list(map(media, p.media))}
            for p in profile.pins
        ],
        "concurrency": [
            {
                "reference": guids.guid_name(each.reference),
                "profiles": list(map(str, each.profiles)),
            }
            for each in profile.concurrency
        ],
    }


def _registry(key: RegistryKey, path: str, is_v2: bool) -> Iterator[tuple[str, Table]]:
    """Profiles V2 and a Device MFT, which the simulator takes as raw values."""
    wanted = ("cameradevicemft", "oemcameraprofileversion") if is_v2 else ("cameradevicemft",)
    values = [v for name, v in values_in_force(key).items() if path or name.startswith(wanted)]
    if values or (path and not key.subkeys):
        yield path, {value.name: {"kind": value.kind, "data": value.data} for value in values}
    for subkey in key.subkeys:
        if path or (is_v2 and subkey.name.casefold() == "profiles"):
            yield from _registry(subkey, f"{path}\\{subkey.name}" if path else subkey.name, is_v2)
