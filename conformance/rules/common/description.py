"""What the report says about a device, apart from its results."""

from collections.abc import Iterator

from adapters.seam import Ability, DeviceInfo
from conformance.client.classic_facts import ClassicOffer
from conformance.client.survey import get_form
from conformance.rules.common.camera import Facts
from conformance.rules.profiles.declared.listing import profile_lines
from ksmedia.classic import sets
from ksmedia.classic.names import short_name
from ksmedia.controls.extended import VideoProcSetting
from ksmedia.controls.model import Content
from ksmedia.controls.settings import Reading
from ksmedia.profiles.structures import ProfileSources
from ksmedia.streaming.grid import output_grid
from ksmedia.streaming.ks import Role
from reports.record import Coverage, DeviceReport


def describe(info: DeviceInfo, facts: Facts | None) -> DeviceReport:
    details = {
        "adapter": info.adapter,
        "instance id": info.instance_id,
        "driver version": info.driver_version,
        "driver provider": info.driver_provider,
        **{f"SHA-256 of {name}": digest for name, digest in info.driver_files},
        "Windows version": info.os_version,
        "privacy setting": "" if info.simulated else "allowed",
    }
    if info.privacy_blocked:
        details["privacy setting"] = "camera access is off"
    report = DeviceReport(
        name=info.name, simulated=info.simulated, hardware_ids=list(info.hardware_ids)
    )
    video = facts.pins_of(Role.CAPTURE, Role.PREVIEW) if facts else ()
    report.coverage = Coverage(
        layer=info.layer.value,
        plug_ins=facts.plug_ins if facts else (),
        silent_pins=tuple(sorted(pin.id for pin in video)),
    )
    if facts:
        details["reference"] = facts.sources.interface.reference if facts.sources.interface else ""
        details["GET form"] = get_form(facts)
        details["Device MFT"] = ", ".join(facts.installed_plug_ins) or "none"
        private = (f"pin {pin.id}, since {pin.private}" for pin in facts.pins if pin.private)
        details["passed over"] = "; ".join(private)
        details["profiles from"] = _profile_routes(facts)
        report.profiles = facts.declared.summaries
        report.profile_lines = profile_lines(facts.declared)
        report.controls = {
            o.first.control.sdk_name: _advertised(o.first) for o in facts.offers.values()
        }
        classic = facts.classic.offers.values()
        report.controls |= {each.control.sdk_name: _advertised_classic(each) for each in classic}
        names = (short_name(each.control.sdk_name) for each in classic)
        details["classic controls"] = ", ".join(names)
        if any(each.control.motor for each in classic):
            details["motors"] = (
                "may move" if facts.allow_motion else "still, without --allow-motion"
            )
        report.formats = list(dict.fromkeys(_formats(facts)))
        made_up = Ability.DATA_RANGES in info.lacks
        report.ranges = list(_native_types(facts) if made_up else _ranges(facts))
    report.facts = {name: value for name, value in details.items() if value}
    return report


def _profile_routes(facts: Facts) -> str:
    sources: ProfileSources = facts.sources
    key = sources.interface.key if sources.interface else None
    declares = bool(key and (key.value("OEMCameraProfiles") or key.subkey("Profiles")))
    routes = {
        "the INF" if sources.interface and sources.interface.origin else "the registry": declares,
        "the driver's published structures": sources.published,
        "WinRT": sources.listed,
    }
    found = ", ".join(route for route, used in routes.items() if used) or "none found"
    closed = sources.published is None and sources.listed is None
    return found + "; those published from the kernel cannot be read" * closed


def _advertised(first: Reading) -> str:
    text = f"Capability {first.header.Capability:#x}"
    if first.control.names and first.capability:
        text += f" ({first.control.spell(first.capability)})"
    if first.control.content is Content.RANGED and len(first.data) >= first.control.size:
        body = first.body(VideoProcSetting)
        text += f", {body.Min}..{body.Max} step {body.Step}"
    return text


def _advertised_classic(offer: ClassicOffer) -> str:
    parts = [str(offer.limits)]
    if offer.first and offer.control.settable:
        parts.insert(0, f"Capabilities {sets.spell(offer.first.capabilities)}")
    if offer.target.node is not None:
        parts.append(f"on node {offer.target.node}")
    return ", ".join(parts)


def _ranges(facts: Facts) -> Iterator[str]:
    for ref, found in facts.ranges.items():
        grid = output_grid(found.caps) if found.makes_formats else None
        sizes = f", {grid}" if grid and (grid.x.span or grid.y.span) else ""
        yield f"{facts.pins[ref.pin].role or 'other'} pin {ref.pin}: {found}{sizes}"


def _native_types(facts: Facts) -> Iterator[str]:
    for ref, found in facts.ranges.items():
        yield f"{facts.pins[ref.pin].role or 'other'} stream {ref.pin}: {found}"


def _formats(facts: Facts) -> Iterator[str]:
    for ref, found in facts.ranges.items():
        if found.makes_formats and (role := facts.pins[ref.pin].role):
            yield f"{role} {found.subtype} {found.size}"
