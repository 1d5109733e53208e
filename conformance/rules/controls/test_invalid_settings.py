"""SETs that are invalid, and ones that callers fill in carelessly."""

from conformance.client.errors import Unsupported, Violation
from conformance.client.facts import Offer
from conformance.client.metadata import ALIGNMENTS
from conformance.engine.checks import Subject
from conformance.rules.common.actions import accept, may_be_refused, refused
from conformance.rules.common.camera import Camera, Facts, rule
from conformance.rules.common.cases import each_control, is_deep, needing, settable, usable
from conformance.rules.common.invalid_requests import one_by_one, survive
from ksmedia.controls import extended
from ksmedia.controls.model import Content
from ksmedia.controls.settings import Setting
from ksmedia.status import status_name
from strategies.broken import Broken
from strategies.invalid_settings import invalid_settings, plain_invalid_settings
from strategies.settings import plain_settings
from strategies.varied_members import Varied, varied_settings

Wrong = Broken[Setting] | tuple[Broken[Setting], ...]


def wrong_settings(facts: Facts, offer: Offer) -> Subject[Wrong]:
    name = usable(facts, offer.route.control.name)
    fixed = tuple(plain_invalid_settings(name, facts.abilities, unsafe=facts.unsafe))
    generated = invalid_settings(name, facts.abilities, unsafe=facts.unsafe)
    generates = offer.route.control.settable and is_deep(facts)
    return Subject(fixed=[fixed], generated=generated if generates else None, smaller=one_by_one)


@rule("C-14", each_control(wrong_settings))
def test_invalid_setting_is_survived(camera: Camera, case: Wrong) -> None:
    batch = case if isinstance(case, tuple) else (case,)
    survive(camera, [(broken.value, "") for broken in batch], "C-14")


def varied(facts: Facts, offer: Offer) -> Subject[tuple[Varied, ...]]:
    name = usable(facts, offer.route.control.name)
    stray = Varied("an undefined flag", plain_invalid_settings(name, facts.abilities)[0].value)
    batch = stray, *varied_settings(name, facts.abilities, unsafe=facts.unsafe)
    return Subject(fixed=[batch], smaller=one_by_one)


@rule("C-25", each_control(varied, settable))
def test_invalid_setting_does_no_lasting_harm(camera: Camera, batch: tuple[Varied, ...]) -> None:
    survive(camera, [(each.setting, each.change) for each in batch], "C-14")


def without_a_value(facts: Facts, offer: Offer) -> list[Setting]:
    control = offer.route.control
    settings = plain_settings(usable(facts, control.name), facts.abilities)
    return [s for s in settings if not control.uses_value(s.flags) and not may_be_refused(s)][:2]


@rule("C-26", each_control(without_a_value, lambda control: control.content is Content.RANGED))
def test_value_without_effect_may_be_zero(camera: Camera, setting: Setting) -> None:
    accept(camera, setting)
    zeros = extended.VideoProcSetting.unpack(setting.payload).replace(VideoProc=0)
    if status := camera.controls.set(Setting.of(setting.control, setting.flags, zeros)):
        camera.link.rule_out_bench(status)
        found = Violation("SET succeeds, for the value has no effect", status_name(status))
        found.underlying = refused(setting, status)
        found.explained_by = "C-10", found.underlying.subject
        raise found


@rule("C-27", needing("METADATA"))
def test_metadata_takes_every_alignment(camera: Camera, _: None) -> None:
    first = camera.facts.offer("METADATA").first
    info = first.body(extended.MetadataInfo)
    flags = first.flags | first.control.flag("ALIGNMENTREQUIRED")
    camera.undo.append(lambda: camera.controls.set(Setting.of("METADATA", first.flags, info)))
    refused = {}  # each with the number of calls up to its refusal
    for alignment in ALIGNMENTS:
        aligned = info.replace(BufferAlignment=alignment)
        if camera.controls.set(Setting.of("METADATA", flags, aligned)):
            refused[alignment] = len(camera.link.trace)
    if len(refused) == len(ALIGNMENTS):
        raise Unsupported("METADATA takes no SET, and need not")
    observed = ", ".join(f"{alignment} ({2**alignment} bytes)" for alignment in refused)
    if refused:
        found = Violation("every BufferAlignment of 4 to 13, or none", f"it refuses {observed}")
        raise camera.shown_by_calls_before(max(refused.values()), found)
