"""What each extended control's own page says, from the table in `ksmedia.controls.table`."""

from conformance.client.errors import CannotLook, Unsupported, Violation
from conformance.client.facts import Offer
from conformance.engine.blame import blamed_on, expect, fault
from conformance.engine.checks import Subject
from conformance.rules.common.actions import accept, apply, only_if_fresh, refused, valid_reading
from conformance.rules.common.camera import Camera, Facts, rule
from conformance.rules.common.cases import (
    all_settings,
    each_control,
    every_control,
    is_deep,
    its_name,
    settable,
    usable,
)
from conformance.rules.controls import payloads, read_back
from conformance.rules.header import members
from conformance.rules.header.first_get import first_get_holds
from conformance.rules.header.set_histories import SetHistory, flag_histories
from ksmedia.controls import extended
from ksmedia.controls.extended import FILTERSCOPE, VideoProcSetting
from ksmedia.controls.model import Content, Control
from ksmedia.controls.settings import Reading, Setting, low_half
from ksmedia.controls.table import AUTO, MANUAL, WHITEBALANCE_PRESET
from ksmedia.layout import I32_MAX
from ksmedia.status import status_name
from strategies.ignored_fields import WithJunk, plain_settings_with_junk, settings_with_junk

_MOST_WITH_JUNK = 4  # at the default depth
_WITH_DEFAULT_PAYLOAD = (Content.REGIONS, Content.WINDOW, Content.VIEW_STOP)
# The photo rate and the profile have rules of their own, M-15 and PC-9.
_INFERRED_VALUES = (Content.PERCENT, Content.REGIONS, Content.PHOTO_MODE)


def _limits_capability(control: Control) -> bool:
    return bool(control.needs) or control.exact_capability is not None


test_needed_capability = rule("C-1", each_control(its_name, _limits_capability))(
    first_get_holds(members.needed_capability)
)


@rule("C-2", every_control)
def test_advised_capability(camera: Camera, name: str) -> None:
    first = camera.first_reading(name)
    members.advised_capability(first)
    if first.control.pins and camera.facts.offer(name).route.pin == FILTERSCOPE:
        observed = "GET works only with PinId=KSCAMERA_EXTENDEDPROP_FILTERSCOPE"
        raise fault(first.control, "C-2", "GET works with the photo pin's PinId", observed)


def _sound_first_reading(camera: Camera, name: str) -> Reading:
    first = camera.first_reading(name)
    members.flags_are_offered(first)
    members.size(first)
    return first


def _has_default(first: Reading, defaults: tuple[int, ...], rule_id: str) -> None:
    if first.flags & ~first.control.loose_bits not in defaults:
        expected = f"the default, {first.control.spell(defaults[0])}"
        raise fault(first.control, rule_id, expected, first.control.spell(first.flags))


def _default_payload(camera: Camera, first: Reading) -> None:
    control, expected = first.control, ""
    if control.content in _WITH_DEFAULT_PAYLOAD:
        payloads.required(first, camera.facts.abilities)
    if control.content is Content.REGIONS and first.body(extended.RoiHeader).ControlCount:
        expected = "no regions"
    elif control.content is Content.WINDOW and not first.flags:
        expected = "the whole view" * (
            first.body(extended.DigitalWindow) != extended.DigitalWindow()
        )
    elif control.content is Content.VIEW_STOP:
        caps = camera.facts.abilities.readings.get("FIELDOFVIEW2_CONFIGCAPS")
        if not caps:
            raise CannotLook("FIELDOFVIEW2_CONFIGCAPS names no default")
        degrees = caps.body(extended.FieldOfViewCaps).DefaultDiagonalFieldOfViewInDegrees
        expected = f"{degrees} degrees" * (low_half(first.body(extended.Value).Value) != degrees)
    if expected:
        raise fault(control, "C-3", f"the default, {expected}", str(first))


@rule("C-3", each_control(its_name, lambda c: c.default or c.content in _WITH_DEFAULT_PAYLOAD))
def test_default(camera: Camera, name: str) -> None:
    first = _sound_first_reading(camera, name)
    defaults = first.control.default
    if defaults and not first.offers(defaults[0]) and not any(map(first.offers, defaults[1:2])):
        raise Unsupported("the camera does not offer the mode that would be the default")
    with only_if_fresh(camera, "C-3"):
        if defaults:
            _has_default(first, defaults, "C-3")
        _default_payload(camera, first)


@rule("C-4", each_control(its_name, lambda c: c.advised_default))
def test_advised_default(camera: Camera, name: str) -> None:
    first = _sound_first_reading(camera, name)
    control, offered = first.control, tuple(filter(first.offers, first.control.advised_default))
    if not offered:
        raise Unsupported("the camera does not offer the mode that would be the default")
    if control.default:
        with only_if_fresh(camera, "C-3"):
            _has_default(first, control.default, "C-3")
    with only_if_fresh(camera, "C-4"):
        _has_default(first, offered[:1], "C-4")


@rule("C-5", each_control(its_name, payloads.has_claims))
def test_payload(camera: Camera, name: str) -> None:
    payloads.required(camera.first_reading(name), camera.facts.abilities)


def flag_histories_and_presets(facts: Facts, offer: Offer) -> list[SetHistory]:
    """A preset's number may be left where AUTO is to report a temperature."""
    histories, name = flag_histories(facts, offer), offer.route.control.name
    if name != "WHITEBALANCEMODE" or not offer.first.offers(MANUAL):
        return histories
    body = offer.first.body(VideoProcSetting).replace(Mode=WHITEBALANCE_PRESET, VideoProc=1)
    automatic = [each.valid for each in histories if each.valid and each.valid.flags == AUTO]
    return histories + [SetHistory(name, Setting.of(name, MANUAL, body), s) for s in automatic]


@rule("C-6", each_control(flag_histories_and_presets, payloads.has_claims))
def test_advised_payload(camera: Camera, history: SetHistory) -> None:
    if history.invalid:  # a preset, which the driver may refuse
        camera.controls.signalled_if_accepted(camera.controls.send(history.invalid))
    reading = (
        accept(camera, history.valid) if history.valid else camera.first_reading(history.control)
    )
    payloads.advised(reading, camera.facts.abilities)


@rule("C-7", each_control(all_settings, settable))
def test_valid_setting_is_accepted(camera: Camera, setting: Setting) -> None:
    apply(camera, setting)


def settings_with_values(facts: Facts, offer: Offer) -> Subject[Setting]:
    """C-7 reads its generated settings back too, so the ends of each range do here."""
    control = offer.route.control
    every = all_settings(facts, offer)
    fixed = [
        s for s in every.fixed if control.uses_value(s.flags) or control.content is Content.PANEL
    ]
    return Subject(
        fixed=fixed,
        generated=None if read_back.promises_value(control.content) else every.generated,
        share=every.share,
    )


@rule("C-8", each_control(settings_with_values, lambda c: read_back.promises_value(c.content)))
def test_value_reads_back(camera: Camera, setting: Setting) -> None:
    first = camera.facts.offer(setting.control).first
    if first.control.uses_value(setting.flags):
        apply(camera, setting)
        return
    # With the panel hint off, the device's own panel shows again.
    own = apply(camera, setting).body(extended.Value).Value
    if first.offers(1):
        apply(camera, Setting.of(setting.control, 1, extended.Value((low_half(own) + 1) % 7)))
        again = apply(camera, setting).body(extended.Value).Value
        expect(low_half(again) == low_half(own), f"the device's own panel, {own}", str(again))


@rule("C-9", each_control(settings_with_values, lambda c: c.content in _INFERRED_VALUES))
def test_inferred_value_reads_back(camera: Camera, setting: Setting) -> None:
    apply(camera, setting, whole=True)


def junk_in_ignored_members(facts: Facts, offer: Offer) -> Subject[WithJunk]:
    name = usable(facts, offer.route.control.name)
    fixed = plain_settings_with_junk(name, facts.abilities)
    if not is_deep(facts) and len(fixed) > _MOST_WITH_JUNK:
        fixed = fixed[: _MOST_WITH_JUNK - 1] + fixed[-1:]
    return Subject(
        fixed=fixed,
        generated=settings_with_junk(name, facts.abilities) if fixed and is_deep(facts) else None,
        share=0.25,
    )


@rule("C-10", each_control(junk_in_ignored_members, settable))
def test_ignored_members_are_ignored(camera: Camera, case: WithJunk) -> None:
    apply(camera, case.clean)
    whatever = "whatever the ignored members hold"
    with blamed_on("C-10", whatever):
        status = camera.controls.set(case.with_junk)
    if status:
        camera.link.rule_out_bench(status)
        found = Violation(f"SET succeeds, {whatever}", status_name(status))
        found.underlying = refused(case.clean, status)
        found.explained_by = found.underlying.explained_by
        raise found
    with blamed_on("C-10", whatever):
        reading = valid_reading(camera, case.clean.control)
        read_back.check(case.clean, reading)
        if reading.control.content is Content.RANGED:
            _value_is_not_the_junk(case, reading)


def _value_is_not_the_junk(case: WithJunk, reading: Reading) -> None:
    """A smaller value might be the driver's own choice by chance, so only the largest counts."""
    junk = extended.VideoProcSetting.unpack(case.with_junk.payload).VideoProc
    body = reading.body(extended.VideoProcSetting)
    if junk == I32_MAX > body.Max:
        expect(low_half(body.VideoProc) != junk, "the driver's own value", str(reading))


@rule("C-19", each_control(its_name, lambda control: control.one_pin_only))
def test_answers_on_one_pin(camera: Camera, name: str) -> None:
    camera.first_reading(name)
    pins = camera.facts.offer(name).pins
    expect(len(pins) <= 1, "the control on one pin only", f"it answers on pins {list(pins)}")
