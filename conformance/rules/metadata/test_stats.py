"""Capture stats as proof that a control acts, with no known scene."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from conformance.client.errors import CannotLook, EndOfCase, Hang, Unsupported, Violation
from conformance.client.metadata import check_attachable
from conformance.client.pins import Pin
from conformance.engine.blame import fault
from conformance.engine.checks import Subject
from conformance.rules.common.actions import valid_reading
from conformance.rules.common.camera import Camera, Cases, Facts, rule
from conformance.rules.metadata.reading import (
    Tagged,
    carrying,
    make,
    pins_in_turn,
    read,
    until,
    with_buffer,
)
from conformance.rules.metadata.stats import (
    STATS,
    Target,
    is_near,
    manual_settings,
    mismatch,
    shown_value,
    spell,
    target_of,
)
from ksmedia.controls import table
from ksmedia.controls.extended import VideoProcSetting
from ksmedia.controls.settings import Setting, ranged_value
from ksmedia.controls.table import BY_NAME
from ksmedia.layout import Structure
from ksmedia.streaming.metadata import MetadataId
from strategies.settings import offered_flags, with_value

Names = tuple[str, ...]  # controls that share one stream, in the order in which they are set

_STILL_FRAMES = 8
_FLICKER = Fraction(1, 100)  # by which a locked exposure or white balance may be rounded


def sharing(*groups: Names, fit: Callable[[Facts, str], object]) -> Cases[Names]:
    def cases(facts: Facts) -> list[Subject[Names]]:
        check_attachable(facts)
        offered = [tuple(name for name in group if fit(facts, name)) for group in groups]
        if not any(offered):
            raise facts.absence("the camera has no such setting")
        return [Subject(fixed=[*filter(None, offered)], smaller=_alone)]

    return cases


def _alone(names: Names) -> list[Names]:
    return [(name,) for name in names] if len(names) > 1 else []


def _stream_with_stats(camera: Camera, names: Names) -> tuple[Pin, list[str]]:
    """A running pin, and those of the controls that its stats show."""
    pins = pins_in_turn(camera.facts)
    pin, frames = carrying(camera, pins, [MetadataId.CaptureStats], count=2)
    shown = [name for name in names if any(shown_value(f, name) is not None for f in frames)]
    if not shown:
        members = " or ".join(STATS[name][1] for name in names)
        raise camera.facts.absence(f"the capture stats of pin {pin.id} have no {members}")
    return pin, shown


def _in_turn(camera: Camera, names: Sequence[str], check: Callable[[str], None]) -> None:
    """Go on to the next control after one has failed, or could not be judged."""
    judged: list[str] = []
    unseen: list[EndOfCase] = []
    for name in names:
        try:
            check(name)
        except (CannotLook, Unsupported) as ending:
            unseen.append(ending)
        except Violation as found:
            if isinstance(found, Hang) or found.subject != BY_NAME[name].sdk_name:
                raise
            camera.set_aside(found)
        else:
            judged.append(name)
    if len(unseen) == len(names):
        raise unseen[0]
    camera.notes.append(f"shown for {', '.join(judged)}")


def _follows(camera: Camera, pin: Pin, name: str, rule_id: str) -> None:
    for setting in manual_settings(camera.facts, name):
        make(camera, setting)
        if found := mismatch(camera, pin, setting, rule_id):
            if BY_NAME[name].pins:
                found.explained_by = "H-5", found.subject
            raise found


@rule(
    "C-32",
    sharing(("EVCOMPENSATION", "EXPOSUREMODE"), ("ISO", "ISO_ADVANCED"), fit=manual_settings),
)
def test_exposure_is_applied(camera: Camera, names: Names) -> None:
    route = camera.facts.offer(names[0]).route
    if route.control.pins:  # ISO is the photo pin's, so video need not follow it
        pin, shown = with_buffer(camera, route.pin), list(names)
    else:
        pin, shown = _stream_with_stats(camera, names)
    _in_turn(camera, shown, lambda name: _follows(camera, pin, name, "C-32"))


@rule("FM-10", sharing(("WHITEBALANCEMODE", "FOCUSMODE", "ZOOM", "SCENEMODE"), fit=manual_settings))
def test_stats_follow_the_controls(camera: Camera, names: Names) -> None:
    pin, shown = _stream_with_stats(camera, names)

    def check(name: str) -> None:
        _follows(camera, pin, name, "FM-10")
        if name == "FOCUSMODE":
            _get_gives_the_lens_position(camera, pin)

    _in_turn(camera, shown, check)


def _get_gives_the_lens_position(camera: Camera, pin: Pin) -> None:
    """Under AUTO the lens may move at any time, so only one that stands still is compared."""
    first = camera.facts.offer("FOCUSMODE").first
    if table.AUTO not in offered_flags(first):
        return
    tolerance = target_of(manual_settings(camera.facts, "FOCUSMODE")[0]).tolerance
    make(camera, Setting.of("FOCUSMODE", table.AUTO, _any_value(camera, "FOCUSMODE")))
    seen: list[tuple[Fraction | int | None, int]] = []

    def agrees(frames: Sequence[Tagged]) -> bool:
        told = ranged_value(valid_reading(camera, "FOCUSMODE").body(VideoProcSetting))
        seen.append((shown_value(frames[0], "FOCUSMODE"), told))
        return is_near(seen[-1][0], Target(told, tolerance))

    read(pin, max(pin.pending, 1))  # those may be from before the SET
    if not until(pin, 1, agrees)[0] and len({lens for lens, _ in seen[-_STILL_FRAMES:]}) == 1:
        lens, told = seen[-1]
        if lens is not None:
            expected = f"under AUTO, a GET that gives the frames' LensPosition, {lens}"
            raise fault(first.control, "FM-10", expected, f"GET gives {told}")


def _any_value(camera: Camera, name: str) -> Structure:
    """For flags with which the value does not count. A driver may check it all the same."""
    first = camera.facts.offer(name).first
    return with_value(first, first.body(VideoProcSetting).Min)


def _lock(facts: Facts, name: str) -> int:
    first = facts.abilities.readings.get(name)
    offered = offered_flags(first) if first else []
    return next((flags for flags in (table.AUTO | table.LOCK, table.LOCK) if flags in offered), 0)


def _drift(frames: Sequence[Tagged], name: str) -> str:
    values = [value for each in frames if (value := shown_value(each, name)) is not None]
    low, high = min(values, default=0), max(values, default=0)
    allowed = 0 if name == "FOCUSMODE" else low * _FLICKER
    return f"it moves: {spell(name, low)} to {high}" if high - low > allowed else ""


@rule("FM-11", sharing(("EXPOSUREMODE", "WHITEBALANCEMODE", "FOCUSMODE"), fit=_lock))
def test_locked_stats_hold_still(camera: Camera, names: Names) -> None:
    pin, shown = _stream_with_stats(camera, names)
    unlocked: dict[str, CannotLook] = {}
    for name in shown:
        try:
            make(camera, Setting.of(name, _lock(camera.facts, name), _any_value(camera, name)))
        except CannotLook as reason:
            unlocked[name] = reason
    frames = read(pin, max(pin.pending, 1) + _STILL_FRAMES)[-_STILL_FRAMES:]
    if any(_drift(frames, name) for name in shown):  # the lock may have reached the sensor late
        frames = read(pin, 6 * _STILL_FRAMES)[-3 * _STILL_FRAMES :]

    def check(name: str) -> None:
        if name in unlocked:
            raise unlocked[name]
        if observed := _drift(frames, name):
            found = fault(BY_NAME[name], "FM-11", f"a steady {STATS[name][1]} under LOCK", observed)
            found.explained_by = "C-15", found.subject
            raise found

    _in_turn(camera, shown, check)
