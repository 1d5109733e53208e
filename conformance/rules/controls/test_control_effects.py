"""Controls whose work takes frames: zoom and focus on their way, and SETs at the wrong moment."""

from conformance.client.errors import CannotLook, Unsupported, Violation
from conformance.client.facts import Offer
from conformance.client.photos import Photos
from conformance.engine.blame import expect
from conformance.rules.common.actions import accept, apply, valid_reading
from conformance.rules.common.camera import Camera, Facts, rule
from conformance.rules.common.cases import each_control, is_deep, needing, the_control, usable
from conformance.rules.common.photos import ready_sequence
from conformance.rules.frames.streaming import fresh_frames, streams
from ksmedia.controls import table
from ksmedia.controls.extended import VideoProcSetting
from ksmedia.controls.settings import Setting, ranged_value
from ksmedia.status import status_name
from ksmedia.streaming.ks import Role, State
from strategies.settings import steps_of, with_value

HINT = "OPTIMIZATIONHINT"
_TRADE_OFFS = ("QUALITY", "LATENCY", "POWER")
_FRAMES = 5
_MOST_FRAMES = 160
_ZOOM_POLLS = 16
_FOCUS_POLLS = 5


def _frames_before(poll: int) -> int:
    """Ever more, so that a quick control costs little time and a stuck one few calls."""
    return min(_FRAMES << poll, _MOST_FRAMES)


def gradual_zooms(facts: Facts, offer: Offer) -> list[int]:
    usable(facts, "ZOOM")
    smooth = offer.route.control.flag("SMOOTH")
    return [0, smooth] if offer.first.offers(smooth) else [0]


@rule("C-30", the_control("ZOOM", gradual_zooms))
def test_zoom_reaches_its_target(camera: Camera, flags: int) -> None:
    pin = camera.stream()
    start = valid_reading(camera, "ZOOM")  # the stream's format may narrow the range
    body = start.body(VideoProcSetting)
    steps, value = steps_of(body), ranged_value(body)
    target = max((*steps[:1], *steps[-1:], value), key=lambda end: abs(end - value))
    if abs(target - value) <= body.Step:
        raise CannotLook("the range is too short to show a zoom on its way")
    setting = Setting.of("ZOOM", flags, with_value(start, target))
    reading, moved = accept(camera, setting), camera.link.now
    for poll in range(_ZOOM_POLLS):
        before, value = value, ranged_value(reading.body(VideoProcSetting))
        if abs(value - target) <= body.Step:
            return
        moved = camera.link.now if value != before else moved
        if camera.link.now - moved > camera.link.device.timeout:
            raise Violation(f"the zoom reaches {setting}", f"it stays at {value}")
        pin.measure(_frames_before(poll))
        reading = valid_reading(camera, "ZOOM")
    raise CannotLook("the zoom was still moving when the run stopped waiting")


@rule("C-31", needing("FOCUSSTATE", "FOCUSMODE"))
def test_focus_state_follows_a_scan(camera: Camera, _: None) -> None:
    def state() -> str:
        reading = valid_reading(camera, "FOCUSSTATE")
        return reading.control.spell(reading.flags)

    focus = camera.facts.offer("FOCUSMODE").first
    if not focus.offers(table.AUTO):
        raise Unsupported("the driver offers no single focus scan")
    lock = table.LOCK * focus.offers(table.LOCK)
    payload = with_value(focus, focus.body(VideoProcSetting).Min)
    seen = [state()]
    pin = camera.stream()
    pin.measure(1)
    sent = camera.controls.send(
        Setting.of("FOCUSMODE", table.AUTO | lock | table.FULLRANGE, payload)
    )
    if sent.status:
        raise CannotLook(f"the focus scan was refused with {status_name(sent.status)}")
    seen.append(state())
    camera.controls.complete(sent)
    # Without the lock, the driver may lose the focus and search again at any time.
    unfinished = ("UNINITIALIZED", "SEARCHING") if lock else ("UNINITIALIZED",)
    for poll in range(_FOCUS_POLLS):
        seen.append(state())
        if seen[-1] not in unfinished:
            break
        pin.measure(_frames_before(poll))
    expect(seen[-1] not in unfinished, "the outcome of the scan, once it has completed", seen[-1])
    if len(set(seen)) == 1:
        raise CannotLook(f"the state was {seen[0]} throughout, as it may be after a quick scan")


def if_usable(facts: Facts, offer: Offer) -> list[str]:
    return [usable(facts, offer.route.control.name)]


@rule("C-29", each_control(if_usable, lambda control: control.name in ("VFR", HINT)))
def test_mistimed_set_is_ignored(camera: Camera, name: str) -> None:
    offer = camera.facts.offer(name)
    if name == HINT:  # the use hints are for a stopped preview, or for photos during a recording
        flags = [offer.route.control.flag(use) for use in ("VIDEO", "PHOTO")]
        pin = camera.pin_of(Role.PREVIEW)
    else:
        flags, pin = [1, 0], camera.pin(offer.route.pin)
    settings = [Setting.of(name, each, bytes(8)) for each in flags]
    before = [apply(camera, setting) for setting in settings][-1]
    pin.measure(1)
    for setting in settings:
        if name == HINT:
            after = accept(camera, setting)
            expected = f"a use hint is ignored while the preview runs alone, which leaves {before}"
            expect(after.flags == before.flags, expected, str(after))
        elif status := camera.controls.set(setting):
            camera.link.rule_out_bench(status)
            raise Violation("a SET during a recording is applied or ignored", status_name(status))
        with streams("C-29", f"pin {pin.id} streams on after a SET of {name}"):
            fresh_frames(pin, 1)


def trade_offs(facts: Facts, offer: Offer) -> list[Setting]:
    """Each with VIDEO, beside which the page allows all three."""
    control = offer.route.control
    usable(facts, HINT)
    flags = [flag for flag in map(control.flag, _TRADE_OFFS) if offer.first.offers(flag)]
    if not flags:
        raise Unsupported("the driver offers none of QUALITY, LATENCY and POWER")
    settings = [Setting.of(HINT, control.flag("VIDEO") | flag, bytes(8)) for flag in flags]
    return settings if is_deep(facts) else settings[:1]


def _capture_on_every_pin(camera: Camera) -> Photos | None:
    """Then no recording and no photo is left that a hint could be meant for."""
    has_photos = camera.facts.pins_of(Role.PHOTO)
    if len(has_photos) > bool("PHOTOMODE" in camera.facts.offers):
        raise CannotLook("a photo pin without a sequence may always take a hint for its next photo")
    photos = ready_sequence(camera) if has_photos else None
    videos = camera.facts.pins_of(Role.CAPTURE, Role.PREVIEW)
    if not camera.facts.pins_of(Role.CAPTURE):
        raise CannotLook("the camera has no pin to record with")
    for pin in [camera.pin(factory.id) for factory in videos]:
        if pin.state is not State.RUN and pin.try_move(State.PAUSE):
            raise CannotLook(f"pin {pin.id} does not start beside the others")
        camera.run(pin)
    if photos:
        photos.start()
        if not photos.pin.collect(1):
            raise CannotLook("the photo sequence gives no frame during a recording")
    camera.pin_of(Role.CAPTURE).measure(1)
    return photos


@rule("C-34", the_control(HINT, trade_offs))
def test_mistimed_trade_off_is_ignored(camera: Camera, setting: Setting) -> None:
    control = camera.facts.offer(HINT).route.control
    group = sum(map(control.flag, _TRADE_OFFS))
    if not accept(camera, setting).flags & group:
        raise CannotLook(f"{setting} is ignored at the right moment too, as it may be")
    before = accept(camera, Setting.of(HINT, 0, bytes(8)))
    if before.flags & setting.flags & group:
        raise CannotLook(f"DEFAULT leaves {before}")
    photos = _capture_on_every_pin(camera)
    after = accept(camera, setting)
    if photos:
        photos.stop()
    expected = f"a trade-off hint is ignored once all captures have begun, which leaves {before}"
    if after.flags & group != before.flags & group:
        taken = Violation(expected, str(after))
        taken.explained_by = "C-29", control.sdk_name  # it takes any hint at any time
        raise taken
