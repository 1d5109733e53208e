"""What GET and SET of PHOTOMAXFRAMERATE give."""

from fractions import Fraction

from conformance.client.errors import Unsupported
from conformance.client.facts import Offer
from conformance.engine.blame import expect
from conformance.rules.common.actions import apply
from conformance.rules.common.camera import Camera, Facts, rule
from conformance.rules.common.cases import all_settings, needing, the_control, two_settings, usable
from conformance.rules.header import members
from conformance.rules.header.first_get import (
    exactly_async,
    first_get_holds,
    pin_id_is_right,
    windows_version,
)
from conformance.rules.header.set_histories import (
    SetHistory,
    completes,
    reserved_flags_are_clear,
    reserved_histories,
    result_histories,
    result_is_zero,
)
from conformance.rules.photo_rate.cap import CAP, set_cap, the_cap
from ksmedia.controls.extended import Ratio
from ksmedia.controls.settings import Setting
from ksmedia.status import status_name
from ksmedia.streaming import ks


@rule("M-1", the_cap)
def test_get_and_set_work(camera: Camera, control: str) -> None:
    camera.controls.get(usable(camera.facts, control))
    set_cap(camera, Fraction(2))
    access = camera.controls.ask(
        camera.facts.offer(CAP).route, ks.KSPROPERTY_TYPE_BASICSUPPORT, room=4
    )
    verbs = int.from_bytes(access.data, "little")
    both = ks.KSPROPERTY_TYPE_GET | ks.KSPROPERTY_TYPE_SET
    expect(access.status or verbs & both == both, "BASICSUPPORT lists GET and SET", hex(verbs))


test_version = rule("M-2", the_cap)(first_get_holds(members.version))
test_pin = rule("M-3", the_cap)(pin_id_is_right)
test_size = rule("M-4", the_cap)(first_get_holds(members.size))
test_result = rule("M-5", the_control(CAP, result_histories))(result_is_zero)
test_capability = rule("M-6", the_cap)(first_get_holds(exactly_async))
test_completion = rule("M-8", the_control(CAP, two_settings))(completes)


def stray_flags(facts: Facts, offer: Offer) -> list[SetHistory]:
    return [*reserved_histories(facts, offer), SetHistory(CAP, Setting.of(CAP, 1, Ratio.of(2, 1)))]


@rule("M-7", the_control(CAP, stray_flags))
def test_flags_are_zero(camera: Camera, history: SetHistory) -> None:
    members.flags(camera.first_reading(CAP))
    reserved_flags_are_clear(camera, history)


@rule("M-15", the_control(CAP, all_settings))
def test_rate_reads_back(camera: Camera, setting: Setting) -> None:
    highest, wanted = set_cap(camera, None).fps, Ratio.unpack(setting.payload).fps
    if not wanted or (highest and 1 <= highest < wanted):
        raise Unsupported("the rate is not one that the camera can attain")
    apply(camera, setting, whole=True)


@rule("M-18", the_cap)
def test_unspecified_rates(camera: Camera, control: str) -> None:
    camera.notes.append(f"default {camera.first_reading(usable(camera.facts, control))}")
    # A zero on one side alone invites a division by zero in the kernel.
    for rate in [Ratio.of(1000, 1), *[Ratio.of(1, 0), Ratio.of(0, 1)] * camera.facts.unsafe]:
        sent = camera.controls.send(Setting.of(CAP, 0, rate))
        camera.controls.signalled_if_accepted(sent)
        camera.notes.append(
            f"SET {rate} gave {status_name(sent.status)}, then GET {camera.controls.get(CAP)}"
        )


test_windows_version = rule("M-19", needing(CAP))(windows_version)
