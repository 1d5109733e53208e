"""The digital window, as each frame reports it."""

from collections.abc import Sequence

from adapters.seam import Ability
from conformance.client.errors import CannotLook
from conformance.client.pins import Pin
from conformance.engine.blame import expect
from conformance.engine.checks import Subject
from conformance.rules.common.actions import changes
from conformance.rules.common.camera import Camera, Facts, rule
from conformance.rules.common.cases import usable
from conformance.rules.metadata.reading import (
    Pins,
    Tagged,
    carrying,
    demand_on_all,
    judge,
    make,
    on_first_pin,
    read,
    until,
    video_pins,
)
from ksmedia.controls.extended import Q24, DigitalWindow
from ksmedia.streaming.metadata import MetadataId, WindowItem

_FRAMES = 4
_ROUNDING = Q24 // 100  # a crop falls on whole pixels


def windowed_pins(facts: Facts) -> list[Subject[Pins]]:
    usable(facts, "DIGITALWINDOW")
    return video_pins(facts)


@rule("FM-20", windowed_pins)
def test_frames_tell_their_window(camera: Camera, pins: Pins) -> None:
    def look(pin: Pin) -> list[Tagged]:
        frames = read(pin, _FRAMES)
        unasked = Ability.METADATA_BUFFERS in camera.facts.info.lacks
        if unasked and not any(each.ids for each in frames):
            raise CannotLook(f"nothing tells whether pin {pin.id} has a metadata buffer")
        return frames

    frames = on_first_pin(camera, pins, look)
    demand_on_all(camera, frames, MetadataId.DigitalWindow, "of a camera with a digital window")


def _members(window: DigitalWindow) -> tuple[int, int, int]:
    return window.WindowSize, window.OriginX, window.OriginY


def _spell(window: DigitalWindow) -> str:
    return "WindowSize {} at ({}, {})".format(*_members(window))


@rule("FM-21", windowed_pins)
def test_frames_reach_the_window(camera: Camera, pins: Pins) -> None:
    pin, frames = carrying(camera, pins, [MetadataId.DigitalWindow])
    judge(camera, "FM-21", frames)
    settings = [each for each in changes(camera.facts, "DIGITALWINDOW") if not each.flags]
    if not settings:
        raise CannotLook("the window cannot be moved")
    wanted = make(camera, settings[:2][-1]).body(DigitalWindow)
    told: list[DigitalWindow] = []

    def is_there(last: Sequence[Tagged]) -> bool:
        item = last[0].find(MetadataId.DigitalWindow, WindowItem)
        told.extend([item.Window] if item else [])
        pairs = zip(_members(told[-1]), _members(wanted), strict=True) if told else ()
        return bool(told) and all(abs(a - b) <= _ROUNDING for a, b in pairs)

    reached, frames = until(pin, 1, is_there)
    judge(camera, "FM-21", frames)
    if not told:
        raise CannotLook("later frames lack MetadataId_DigitalWindow")
    expect(reached, f"frames with {_spell(wanted)}, as set", f"they stay at {_spell(told[-1])}")
