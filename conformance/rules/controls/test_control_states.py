"""Controls and running pins: when a SET is barred, when it must work, and what it does."""

from contextlib import suppress
from fractions import Fraction

from msgspec import Struct

from adapters.seam import Ability
from conformance.client.bursts import Burst
from conformance.client.errors import CannotLook, NotRecorded, Unsupported, Violation
from conformance.client.facts import Offer
from conformance.client.pins import Pin
from conformance.engine.blame import expect
from conformance.rules.common.actions import accept, apply, changes, valid_reading
from conformance.rules.common.camera import Camera, Facts, rule
from conformance.rules.common.cases import each_control, needing, the_control, two_changes, usable
from conformance.rules.controls.throttle import THROTTLE, Throttle
from conformance.rules.frames.timing import mean_rate
from conformance.rules.header import members
from conformance.rules.header.routing import works_while_streaming
from ksmedia.controls import table
from ksmedia.controls.extended import VideoProcSetting
from ksmedia.controls.model import Control
from ksmedia.controls.settings import Reading, Setting, ranged_value
from ksmedia.controls.state import same_state
from ksmedia.status import Status, status_name
from ksmedia.streaming import ks
from ksmedia.streaming.ks import Role, State
from ksmedia.streaming.ranges import spell_rate
from strategies.settings import offered_flags, steps_of, with_value

PANEL, HINT = "RELATIVEPANELOPTIMIZATION", "OPTIMIZATIONHINT"
_FRAMES = 9
_ROUNDS = 3
_LEAST_OF_THE_SHARE = Fraction(4, 5)
_AT_ONCE_MS = 250


class Moment(Struct, frozen=True, omit_defaults=True):
    """A SET while one pin is in some state, or with no pin at all."""

    setting: Setting
    pin: int | None = None
    state: State = State.STOP


def is_dynamic(offer: Offer) -> bool:
    return bool(offer.first.capability & offer.route.control.flag("DYNAMIC"))


def barred_moments(facts: Facts, offer: Offer) -> list[Moment]:
    control = offer.route.control
    settings = changes(facts, usable(facts, control.name))[:1]
    if control.needs_stream:
        return [Moment(setting) for setting in settings]
    if control.barred:
        pins = (
            [offer.route.pin]
            if control.pins
            else [p.id for p in facts.pins_of(*control.barred.roles)]
        )
        states = [state for state in State if state >= control.barred.from_state]
        return [
            Moment(setting, pin, state) for setting in settings for pin in pins for state in states
        ]
    pins = [] if is_dynamic(offer) else [p.id for p in facts.pins_of(Role.CAPTURE, Role.PREVIEW)]
    return [Moment(setting, pin, State.RUN) for setting in settings for pin in pins[:1]]


def is_barred(camera: Camera, moment: Moment) -> None:
    name = moment.setting.control
    if camera.facts.offer(name).route.only_streaming:
        raise CannotLook("the control cannot be read without a stream, so no change would show")
    if moment.pin is not None:
        if moment.state is not State.RUN:
            camera.facts.demand(Ability.PINS)
        camera.pin(moment.pin).move(moment.state)
    before = camera.controls.get(name)
    sent = camera.controls.send(moment.setting)
    camera.controls.signalled_if_accepted(sent)
    when = (
        "with no stream running"
        if moment.pin is None
        else f"with pin {moment.pin} in {moment.state.name}"
    )
    observed = f"SET gave {status_name(sent.status)}" if sent.status else "the SET succeeded"
    if name == PANEL:
        expect(sent.status, f"an error {when}", observed)
    else:
        expect(sent.status == Status.INVALID_DEVICE_STATE, f"INVALID_DEVICE_STATE {when}", observed)
    after = camera.controls.get(name)
    expect(same_state(before, after), f"the refused SET leaves {before}", str(after))


def _must_refuse(control: Control) -> bool:
    return bool(control.barred) or control.name in (PANEL, "DIGITALWINDOW")


test_barred_state = rule("C-11", each_control(barred_moments, _must_refuse))(is_barred)
test_throttle_needs_a_stream = rule("C-12", the_control(THROTTLE, barred_moments))(is_barred)


def live_changes(facts: Facts, offer: Offer) -> list[Setting]:
    static = offer.route.control.name == PANEL and not is_dynamic(offer)
    return [] if static else two_changes(facts, offer)


test_works_while_streaming = rule(
    "C-13", each_control(live_changes, lambda c: c.works_in_run or c.name in (PANEL, HINT))
)(works_while_streaming)


def lockable(facts: Facts, offer: Offer) -> list[str]:
    name = usable(facts, offer.route.control.name)
    return [name] * offer.first.offers(table.AUTO | table.LOCK)


@rule("C-15", each_control(lockable, lambda control: "LOCK" in dict(control.names)))
def test_lock_holds(camera: Camera, name: str) -> None:
    first = camera.facts.offer(name).first
    payload = with_value(first, first.body(VideoProcSetting).Min)
    pin = camera.stream()
    locked = ranged_value(
        apply(camera, Setting.of(name, table.AUTO | table.LOCK, payload)).body(VideoProcSetting)
    )
    accept(camera, Setting.of(name, table.LOCK, payload))
    pin.measure(2)
    after = valid_reading(camera, name)
    holds = after.flags & table.LOCK and ranged_value(after.body(VideoProcSetting)) == locked
    expect(holds, f"LOCK on a locked control leaves it locked at {locked}", str(after))
    with suppress(NotRecorded):
        _lock_takes_no_value(camera, pin, after)
        _lock_holds_from_auto(camera, pin, first)
        _auto_lock_converges_again(camera, first, locked)


def _value(reading: Reading) -> int:
    return ranged_value(reading.body(VideoProcSetting))


def _lock_takes_no_value(camera: Camera, pin: Pin, locked: Reading) -> None:
    steps = steps_of(locked.body(VideoProcSetting))
    for other in [value for value in (*steps[-1:], *steps[:1]) if value != _value(locked)][:1]:
        accept(camera, Setting.of(locked.control.name, table.LOCK, with_value(locked, other)))
        pin.measure(2)
        after = valid_reading(camera, locked.control.name)
        expected = (
            f"LOCK on a locked control leaves it at {_value(locked)}, whatever value it holds"
        )
        expect(_value(after) == _value(locked), expected, str(after))


def _lock_holds_from_auto(camera: Camera, pin: Pin, first: Reading) -> None:
    """Flags need not show the lock, as long as the value stays."""
    name, payload = first.control.name, with_value(first, first.body(VideoProcSetting).Min)
    accept(camera, Setting.of(name, table.AUTO, payload))
    locked = accept(camera, Setting.of(name, table.LOCK, payload))
    pin.measure(_FRAMES)
    after = valid_reading(camera, name)
    expected = f"LOCK holds the automatic value, {_value(locked)}"
    expect(_value(after) == _value(locked), expected, str(after))


def _auto_lock_converges_again(camera: Camera, first: Reading, automatic: int) -> None:
    """Locked far from where it converges, the value moves, if it does so when not locked."""
    name, steps = first.control.name, steps_of(first.body(VideoProcSetting))
    if not first.offers(table.MANUAL) or not steps:
        return
    payload = with_value(first, max(steps[0], steps[-1], key=lambda end: abs(end - automatic)))

    def stays(*before: int) -> bool:
        held = [accept(camera, Setting.of(name, flags, payload)) for flags in before][-1]
        again = accept(camera, Setting.of(name, table.AUTO | table.LOCK, payload))
        return _value(again) == _value(held)

    with suppress(CannotLook):  # LOCK alone may be refused
        if stays(table.MANUAL, table.LOCK) and not stays(table.MANUAL):
            expected = "AUTO and LOCK on a locked control converge again"
            raise Violation(expected, "the value stays where it was locked")


@rule("C-22", needing("FOCUSMODE"))
def test_continuous_focus_completes_at_once(camera: Camera, _: None) -> None:
    first = camera.facts.offer("FOCUSMODE").first
    members.async_bit(first)
    members.needed_capability(first)
    payload = with_value(first, first.body(VideoProcSetting).Min)
    continuous = Setting.of("FOCUSMODE", table.CONTINUOUS | table.FULLRANGE, payload)
    sent = camera.controls.send(continuous)
    if sent.status:
        accept(camera, continuous)
        raise CannotLook("CONTINUOUS was refused at first")
    if not camera.controls.signalled(sent, _AT_ONCE_MS * ks.MILLISECOND):
        camera.controls.complete(sent)
        raise Violation(f"the event within {_AT_ONCE_MS} ms", "it came later")


@rule("C-16", needing(HINT))
def test_hint_groups_are_independent(camera: Camera, _: None) -> None:
    first = camera.facts.offer(HINT).first
    control = first.control
    photo, video = control.flag("PHOTO"), control.flag("VIDEO")
    trade_offs = [
        f for f in offered_flags(first) if f in (control.flag("QUALITY"), control.flag("LATENCY"))
    ]
    if not trade_offs or not first.offers(photo | video):
        raise Unsupported("the driver offers only one group of hints")

    def after(flags: int) -> int:
        return apply(camera, Setting.of(HINT, flags, bytes(8))).flags

    cleared = after(0) & ~(photo | video)
    hint = next((flag for flag in trade_offs if flag != cleared), trade_offs[0])
    after(video)
    for sent, wanted in ((hint, video | hint), (photo, photo | hint)):
        found = after(sent)
        expect(
            found == wanted,
            f"{control.spell(wanted)} after a SET of {control.spell(sent)}",
            control.spell(found),
        )
    left = after(0) & ~(photo | video)
    expect(left == cleared, "DEFAULT clears the trade-off hints", f"{control.spell(left)} stays")


def _steady(pin: Pin) -> Burst:
    pin.measure(_FRAMES)  # reads that completed before the change
    return pin.measure(_FRAMES)


@rule("C-17", needing(THROTTLE))
def test_throttle_slows_the_stream(camera: Camera, _: None) -> None:
    throttle, pin = Throttle(camera), camera.stream()
    throttle.demand_colour(pin)
    throttle.set(on=False)
    full, share = _steady(pin), Fraction(throttle.percent, 100)
    limit = _nominal(pin) * share
    if not full.outruns(limit):
        raise CannotLook(f"the stream gives only {spell_rate(full.fps)} unthrottled")
    if full.outruns(_nominal(pin)):
        raise CannotLook("frames come faster than the format with the throttle off")
    throttle.set(on=True)
    slowed = _steady(pin)
    expected = f"at most {spell_rate(limit)} at {throttle.percent}%"
    expect(not slowed.outruns(limit), expected, spell_rate(slowed.fps))
    with suppress(NotRecorded):
        # Light slows a stream too, but does not follow the control on and off.
        for _round in range(_ROUNDS):
            due = min(mean_rate(full) * share, limit)
            if mean_rate(slowed) >= due * _LEAST_OF_THE_SHARE:
                return
            throttle.set(on=False)
            full = _steady(pin)
            throttle.set(on=True)
            slowed = _steady(pin)
        expected = f"about {spell_rate(due)} at {throttle.percent}%"
        raise Violation(expected, f"only {spell_rate(mean_rate(slowed))}")


def _nominal(pin: Pin) -> Fraction:
    timing = pin.format.timing
    if not timing or timing.AvgTimePerFrame <= 0:
        raise CannotLook("the pin's format has no frame rate")
    return Fraction(ks.SECOND, timing.AvgTimePerFrame)


@rule("C-18", needing("VFR"))
def test_variable_rate_stays_under_the_format(camera: Camera, _: None) -> None:
    pin = camera.pin(camera.facts.offer("VFR").route.pin)
    limit, bursts = _nominal(pin), []
    for flags in (0, 1):
        pin.move(State.STOP)
        apply(camera, Setting.of("VFR", flags, bytes(8)))
        bursts.append(pin.measure(_FRAMES))
    if bursts[0].outruns(limit):
        raise CannotLook("frames come faster than the format with VFR off too")
    expect(
        not bursts[1].outruns(limit),
        f"at most the format's {spell_rate(limit)}",
        spell_rate(bursts[1].fps),
    )
