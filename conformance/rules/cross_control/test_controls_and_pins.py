"""What controls demand of the pins and their formats."""

from conformance.client.errors import CannotLook, Unsupported, Violation
from conformance.client.facts import Offer
from conformance.client.triggers import run_photo_pin
from conformance.engine.blame import blamed_on, expect
from conformance.engine.checks import Subject
from conformance.rules.common.actions import apply
from conformance.rules.common.camera import Camera, Facts, rule
from conformance.rules.common.cases import each_control, needing, the_control, two_changes, usable
from conformance.rules.controls.throttle import NOT_COLOUR
from conformance.rules.header.routing import works_while_streaming
from ksmedia.controls.extended import Value
from ksmedia.controls.settings import Setting
from ksmedia.streaming.ks import Role
from ksmedia.streaming.ranges import DataRange, RangeRef
from ksmedia.streaming.video import Size
from strategies.edges import edges_of

VIEW, WINDOW_CAPS = "FIELDOFVIEW2", "DIGITALWINDOW_CONFIGCAPS"
_EFFECTS = ("EYEGAZECORRECTION", "BACKGROUNDSEGMENTATION")
_MOST_STOPS = 8


def an_effect(facts: Facts, offer: Offer) -> list[Setting]:
    if not facts.pins_of(Role.PHOTO):
        raise Unsupported("the camera has no photo pin")
    return two_changes(facts, offer)[: 1 if facts.depth == "quick" else 2]


@rule("X-18", each_control(an_effect, lambda control: control.name in _EFFECTS))
def test_effect_changes_while_the_photo_pin_runs(camera: Camera, setting: Setting) -> None:
    def without_the_photo_pin() -> None:
        camera.filter.close_pins()
        works_while_streaming(camera, setting)

    run_photo_pin(camera, camera.pin_of(Role.PHOTO))
    with (
        camera.unless_explained_by(without_the_photo_pin),
        blamed_on("X-18", "while the photo pin runs"),
    ):
        apply(camera, setting)


def _colour_ranges(facts: Facts) -> dict[RangeRef, DataRange]:
    """Of the video pins. An infrared or depth stream may come from another sensor."""
    video = {pin.id for pin in facts.pins_of(Role.CAPTURE, Role.PREVIEW)}
    return {
        ref: found
        for ref, found in facts.sound_ranges.items()
        if ref.pin in video and found.is_for_anyone and found.subtype not in NOT_COLOUR
    }


@rule("X-19", needing(WINDOW_CAPS))
def test_window_caps_list_every_resolution(camera: Camera, _: None) -> None:
    camera.first_reading(WINDOW_CAPS)
    listed = {Size(c.ResolutionX, c.ResolutionY) for c in camera.facts.abilities.window_caps()}
    sizes = dict.fromkeys(found.size for found in _colour_ranges(camera.facts).values())
    if not sizes:
        raise Unsupported("the camera has no colour video")
    missing = ", ".join(str(size) for size in sizes if size not in listed)
    expect(not missing, "an entry for each resolution", f"some have none: {missing}")


def media_types(facts: Facts, _: Offer) -> Subject[RangeRef]:
    usable(facts, VIEW)
    if not facts.abilities.view_stops():
        raise CannotLook("the camera lists no field of view")
    ranges = _colour_ranges(facts)
    refs = sorted(ranges, key=lambda ref: ranges[ref].size.cx * ranges[ref].size.cy)
    if facts.depth == "quick":
        largest = {ref.pin: ref for ref in refs}
        smallest = {(ref.pin, ranges[ref].subtype): ref for ref in reversed(refs)}
        refs = [ref for ref in refs if ref in (*largest.values(), *smallest.values())]
    return Subject(fixed=refs, exhaustive=True)


@rule("X-20", the_control(VIEW, media_types))
def test_every_stop_works_on_every_media_type(camera: Camera, ref: RangeRef) -> None:
    wanted, stops = camera.facts.range(ref).as_format(), camera.facts.abilities.view_stops()
    if camera.filter.try_create(ref.pin, wanted):
        raise CannotLook(f"no pin could be created for {wanted}")
    pin = camera.run(camera.filter.pins[ref.pin])
    for stop in stops if len(stops) <= _MOST_STOPS else edges_of(stops):
        setting = Setting.of(VIEW, 0, Value(stop))
        try:
            apply(camera, setting)
        except Violation as found:
            if camera.link.device.halted:
                raise
            end = len(camera.link.trace)
            camera.filter.close_pins()
            apply(camera, setting)  # else the format is not the cause
            observed = f"{found.observed}, for {stop} degrees with {wanted} on pin {ref.pin}"
            failed = Violation("every stop on every media type", observed)
            raise camera.shown_by_calls_before(end, failed) from None
    if camera.facts.depth != "quick":
        pin.measure(1)
