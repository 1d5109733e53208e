"""The relative controls that start a motion: pan, tilt, roll, zoom and focus."""

from functools import partial

from msgspec.structs import replace

from conformance.client.classic_facts import ClassicOffer
from conformance.client.errors import CannotLook
from conformance.engine.blame import expect
from conformance.rules.classic.actions import apply, let_time_pass, read, settled
from conformance.rules.classic.cases import each_classic, usable
from conformance.rules.common.camera import Camera, Facts, rule
from ksmedia.classic import sets
from ksmedia.classic.settings import ClassicSetting
from ksmedia.classic.table import CLASSIC, Kind
from strategies.classic import manual_settings


def each_way(facts: Facts, offer: ClassicOffer) -> list[tuple[ClassicSetting, ...]]:
    speeds = tuple(filter(_moves, manual_settings(usable(facts, offer.control.name))))
    return [speeds] * bool(speeds)


@rule("CL-26", each_classic(each_way, lambda control: control.kind is Kind.SPEED))
def test_speed_shows_until_it_is_stopped(
    camera: Camera, speeds: tuple[ClassicSetting, ...]
) -> None:
    name = speeds[0].control
    has_stream = camera.stream_for("a motor")  # first, so that no motor runs while a pin starts
    places, was_shown = {_place(camera, name)}, False
    for speed in speeds:
        apply(camera, speed)
        during = _state_during(camera, speed)
        pairs = zip(speed.values, during.values, strict=True)
        is_right = all(shown * sent > 0 for sent, shown in pairs if shown)
        expect(is_right, f"the direction of {speed}", f"GET gives {during}")
        after = settled(camera, partial(read, camera, name), lambda now: not _moves(now))
        expect(not _moves(after), "0 after the stop", f"GET still gives {after}")
        places.add(_place(camera, name))
        was_shown |= _moves(during)
    if not was_shown and (len(places) > 1 or len(speeds) < 2 or not has_stream):
        raise CannotLook("GET gave 0, as it may once the motor is at its end, or before it starts")
    expect(was_shown, "a motion, one way or the other", "GET gives 0, and nothing moves")


def _moves(state: ClassicSetting) -> bool:
    return any(state.values)


def _place(camera: Camera, name: str) -> tuple[tuple[int, ...], ...]:
    """By the absolute controls, of which there may be none."""
    offered = (each for each in CLASSIC[name].moves if each in camera.facts.classic.offers)
    return tuple(read(camera, each).values for each in offered)


def _state_during(camera: Camera, speed: ClassicSetting) -> ClassicSetting:
    seen: list[ClassicSetting] = []

    def look() -> None:
        seen.append(read(camera, speed.control))
        if not _moves(seen[-1]) and let_time_pass(camera):
            seen.append(read(camera, speed.control))

    for each in (speed, replace(speed, flags=speed.flags | sets.RELATIVE)):
        if not camera.classic.set(each, meanwhile=look):
            return seen[-1]
    raise CannotLook(f"{speed} was refused the second time")
