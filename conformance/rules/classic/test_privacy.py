"""The privacy shutter: KSPROPERTY_CAMERACONTROL_PRIVACY and its event."""

from conformance.client.errors import STREAM_SYMPTOMS, CallFailed, CannotLook, Violation
from conformance.engine.blame import expect, filed_under
from conformance.rules.classic.actions import let_time_pass, read
from conformance.rules.classic.cases import its_name, the_classic
from conformance.rules.classic.test_descriptions import first_get_holds
from conformance.rules.common.camera import Camera, rule
from ksmedia.classic import sets
from ksmedia.classic.settings import ClassicSetting
from ksmedia.classic.table import CLASSIC, Kind
from ksmedia.status import Status, status_name
from ksmedia.streaming.ks import KSPROPERTY_TYPE_SET, SECOND, Role

_PRIVACY = CLASSIC["PRIVACY"]
_SHUTTER = the_classic(_PRIVACY.name, its_name)
_WINDOWS_11 = 22000  # its first build
_SECONDS_WATCHED = {"quick": 2, "nightly": 2, "certify": 15}
_FRAMES = 5

test_value = first_get_holds("PV-1", lambda control: control.kind is Kind.SHUTTER)


def _is_before_windows_11(version: str) -> bool:
    build = version.split(".")[2:3]
    return bool(build) and build[0].isdecimal() and int(build[0]) < _WINDOWS_11


@rule("PV-2", _SHUTTER)
def test_shutter_cannot_be_set(camera: Camera, name: str) -> None:
    offer = camera.facts.classic_offer(name)
    if not camera.classic.set(ClassicSetting(name, sets.MANUAL, read(camera, name).value)):
        observed = "SET succeeds"
    elif (offer.verbs or 0) & KSPROPERTY_TYPE_SET:
        camera.cited += offer.evidence
        observed = "BASICSUPPORT lists SET"
    else:
        return
    found = Violation("no support for SET", observed)
    found.only_warns = _is_before_windows_11(camera.facts.info.os_version)
    raise found


@rule("PV-3", _SHUTTER)
def test_event_can_be_enabled(camera: Camera, _: str) -> None:
    with camera.classic.event(_PRIVACY.property_set, _PRIVACY.id) as event:
        camera.link.rule_out_bench(event.status)
        expect(
            event.status in (Status.SUCCESS, Status.NOT_SUPPORTED),
            "the event, or NOT_SUPPORTED where the hardware has no sensor",
            f"enabling it gave {status_name(event.status)}",
        )


@rule("PV-4", _SHUTTER)
def test_moving_the_shutter_signals(camera: Camera, name: str) -> None:
    seconds = _SECONDS_WATCHED[camera.facts.depth]
    with camera.classic.event(_PRIVACY.property_set, _PRIVACY.id) as event:
        if event.status:
            raise CannotLook(f"enabling the event gave {status_name(event.status)}")
        camera.stream()
        let_time_pass(camera)  # a shutter that is sensed in the picture needs some frames
        before = read(camera, name).value
        for _ in range(2 * seconds):
            let_time_pass(camera, SECOND // 2)
            if (now := read(camera, name).value) != before:
                observed = f"the value went from {before} to {now} without it"
                expect(camera.classic.signalled(event, 2 * SECOND), "the event", observed)
                return
    raise CannotLook(f"nobody moved the shutter in the {seconds} s for which it was watched")


@rule("PV-5", _SHUTTER)
def test_frames_come_while_it_is_closed(camera: Camera, name: str) -> None:
    was_closed = read(camera, name).value == 1
    try:
        camera.pin_of(Role.PREVIEW, Role.CAPTURE).measure(_FRAMES)
    except CallFailed as failed:
        # Behind a Device MFT, the pin may give nothing to others, shutter or not.
        of_a_pin = failed.symptom in STREAM_SYMPTOMS and not camera.facts.plug_ins
        if not of_a_pin or not (was_closed or read(camera, name).value == 1):
            raise
        found = Violation(f"{failed.expected}, with the shutter closed", failed.observed)
        found.explained_by = filed_under(failed)  # it may not stream when open either
        raise found from None
    if read(camera, name).value != 1:
        raise CannotLook("the shutter is open: close it and run this rule again")
