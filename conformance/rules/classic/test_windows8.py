"""Flash, stabilization and the region of interest, as Windows 8 brought them."""

from functools import partial
from typing import NamedTuple

from msgspec.structs import astuple

from conformance.client.errors import CannotLook, Unsupported, Violation
from conformance.engine.blame import expect
from conformance.engine.checks import Subject
from conformance.rules.classic.actions import read_property
from conformance.rules.classic.cases import if_recorded, the_property
from conformance.rules.classic.replies import property_faults
from conformance.rules.common.camera import Camera, Facts, rule
from ksmedia.classic import sets
from ksmedia.classic.structures import Flash, Region, Stabilization
from ksmedia.classic.windows8 import FLASH, REGION, STABILIZATION, Property, is_defined_mode
from ksmedia.status import status_name
from ksmedia.streaming.ks import SECOND, Rect, Role


class _Switch(NamedTuple):
    word: str
    capability: int
    modes: tuple[int, ...]  # of which one has to be accepted
    shown_as: tuple[int, ...]


_STRENGTHS = tuple(range(1, sets.STABILIZATION_AUTO))
_STABILIZING = (*_STRENGTHS, sets.STABILIZATION_AUTO)
_OFF = _Switch("off", sets.MANUAL, (0,), (0,))
_SWITCHES = {
    FLASH: (
        _Switch("on", sets.MANUAL, (sets.FLASH_ON,), (sets.FLASH_ON,)),
        _OFF,
        _Switch("automatic", sets.AUTO, (sets.FLASH_AUTO,), (sets.FLASH_AUTO,)),
    ),
    STABILIZATION: (
        _Switch("on", sets.MANUAL, _STRENGTHS, _STABILIZING),
        _OFF,
        _Switch("automatic", sets.AUTO, (sets.STABILIZATION_AUTO,), _STABILIZING),
    ),
}
_UPSIDE_DOWN = Rect(96, 96, 32, 32)
SMALL_REGION = Region(Rect(16, 16, 80, 80), Capabilities=sets.REGION_CONFIG_FOCUS)


def _stays_legal(
    camera: Camera, wanted: Property, kind: type[Flash] | type[Stabilization], mode: int
) -> None:
    first = read_property(camera, wanted, kind)
    assert isinstance(first, Flash | Stabilization)
    for found in property_faults(first):
        raise found
    camera.classic.set_property(wanted, kind(mode))
    for found in property_faults(read_property(camera, wanted, kind)):
        if is_defined_mode(kind(mode), first.Capabilities):
            raise found
        expected, observed = f"{found.expected}, after an invalid SET", found.observed
        camera.set_aside(
            Violation(expected, f"a wrong mode comes back: {observed}", "CL-15", wanted.sdk_name)
        )


# Each defined mode, and the first number beyond them.
@rule("VC-12", the_property(FLASH, *range(sets.FLASH_AUTO + 2)))
def test_flash_has_a_defined_mode(camera: Camera, mode: int) -> None:
    _stays_legal(camera, FLASH, Flash, mode)


@rule("VC-13", the_property(STABILIZATION, *range(sets.STABILIZATION_AUTO + 2)))
def test_stabilization_has_a_defined_mode(camera: Camera, mode: int) -> None:
    _stays_legal(camera, STABILIZATION, Stabilization, mode)


def with_modes(facts: Facts) -> list[Subject[str]]:
    offered = [each for each in (FLASH, STABILIZATION) if each in facts.classic.properties]
    return [Subject(each.sdk_name, [each.sdk_name]) for each in offered]


@rule("VC-16", if_recorded(with_modes))
def test_advertised_modes_read_back(camera: Camera, name: str) -> None:
    wanted = FLASH if name == FLASH.sdk_name else STABILIZATION
    kind = Flash if wanted == FLASH else Stabilization

    def read() -> tuple[int, int]:
        mode, capabilities = astuple(read_property(camera, wanted, kind))
        return mode, capabilities

    def refusal_of_all(modes: tuple[int, ...]) -> int:
        for mode in modes:
            if not (status := camera.classic.set_property(wanted, kind(mode))):
                break
            camera.link.rule_out_bench(status)
        return status

    capabilities = read()[1]
    advertised = [each for each in _SWITCHES[wanted] if each.capability & capabilities]
    if not advertised:
        raise Unsupported("it advertises no mode")
    for word, _, modes, shown_as in advertised:
        if refusal_of_all(modes):
            camera.stream_for(wanted.name)
            status = refusal_of_all(modes)
            expect(not status, f"{word} is accepted, as it is advertised", status_name(status))
        if read()[0] not in shown_as:
            camera.stream_for(wanted.name)
        now = read()[0]
        expect(now in shown_as, f"{word}, as it was set", f"GET gives the mode {now}")


def set_small_region(camera: Camera) -> None:
    """A region counts in the preview's pixels, so one runs."""
    camera.try_to_stream(Role.PREVIEW, Role.CAPTURE)
    if status := camera.classic.set_property(REGION, SMALL_REGION):
        camera.link.rule_out_bench(status)
        raise CannotLook(f"a valid region gave {status_name(status)}")


@rule("VC-14", the_property(REGION, Rect(), _UPSIDE_DOWN))
def test_no_region_means_the_centre(camera: Camera, rect: Rect) -> None:
    set_small_region(camera)
    sent = Region(rect, 1, 1, 1, sets.REGION_CONFIG_FOCUS)
    status = camera.classic.set_property(REGION, sent)
    camera.link.rule_out_bench(status)
    expect(not status, f"SET of the region {rect} succeeds", status_name(status))
    now = read_property(camera, REGION, Region)
    locks = [name for name in Region.__struct_fields__[1:4] if getattr(now, name)]
    if rect != Rect():  # for an empty one, the page only permits ignoring them
        expect(not locks, "no lock from an invalid region", f"GET gives {', '.join(locks)}")


@rule("VC-15", the_property(REGION, None))
def test_asynchronous_region_signals(camera: Camera, _: None) -> None:
    if not read_property(camera, REGION, Region).Capabilities & sets.REGION_ASYNC:
        raise Unsupported("the region is not asynchronous")
    camera.stream_for("converging")
    _set_small_region_and_wait(camera)


@rule("VC-17", the_property(REGION, None))
def test_region_reads_back(camera: Camera, _: None) -> None:
    capabilities = read_property(camera, REGION, Region).Capabilities
    if not capabilities & sets.MANUAL:
        raise Unsupported("the region cannot be set manually")
    camera.stream_for("a region")
    if capabilities & sets.REGION_ASYNC:
        _set_small_region_and_wait(camera)
    else:
        set_small_region(camera)
    sent, now = SMALL_REGION.FocusRect, read_property(camera, REGION, Region).FocusRect
    across = max(sent.left, now.left) < min(sent.right, now.right)
    down = max(sent.top, now.top) < min(sent.bottom, now.bottom)
    expect(across and down, f"a region at {sent}, as it was set", f"GET gives {now}")


def _set_small_region_and_wait(camera: Camera) -> None:
    group = sets.EVENTSETID_VIDCAP_CAMERACONTROL_REGION_OF_INTEREST
    timeout = camera.link.device.timeout
    no_event = partial(Violation, "the completion event", rule="VC-15", subject=REGION.sdk_name)
    with camera.classic.event(group, 0) as event:
        if event.status:
            raise no_event(f"enabling it gave {status_name(event.status)}")
        if status := camera.classic.send_property(REGION, SMALL_REGION):
            raise CannotLook(f"a valid region gave {status_name(status)}")
        if not camera.classic.signalled(event, timeout):
            raise no_event(f"none within {timeout / SECOND:g} s")
