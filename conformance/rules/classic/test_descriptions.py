"""What a classic control says about itself: its verbs, its range, and what any GET gives."""

from contextlib import suppress

from conformance.client.classic_facts import ClassicOffer
from conformance.client.errors import CannotLook, Unsupported, Violation
from conformance.engine.blame import expect
from conformance.engine.checks import Check, Subject
from conformance.engine.invariants import Invariant
from conformance.rules.classic import descriptions
from conformance.rules.classic.actions import apply, changes, first_look, read
from conformance.rules.classic.cases import (
    Where,
    each_classic,
    holds_a_setting,
    its_name,
    settable,
    usable,
)
from conformance.rules.classic.descriptions import (
    demand_range,
    demand_reading,
    demand_verbs,
    described_limits,
    ordered_limits,
)
from conformance.rules.classic.replies import CLASSIC_REPLIES, breaches_of, control_faults
from conformance.rules.common.camera import Camera, Facts, rule
from ksmedia.classic import sets
from ksmedia.classic.limits import Limits
from ksmedia.classic.names import short_name
from ksmedia.classic.settings import ClassicSetting
from ksmedia.classic.table import CLASSIC, Kind
from ksmedia.status import Status, status_name
from ksmedia.streaming.ks import KSPROPERTY_TYPE_GET, KSPROPERTY_TYPE_SET

every_reply = Invariant(CLASSIC_REPLIES, breaches_of)


def first_get_holds(rule_id: str, where: Where) -> Check:
    """The check of a rule that is an invariant too."""

    def test(camera: Camera, name: str) -> None:
        _demand_of_first_get(first_look(camera, name), rule_id)

    return rule(rule_id, each_classic(its_name, where))(test)


def _demand_of_first_get(offer: ClassicOffer, rule_id: str) -> None:
    demand_reading(offer)
    assert offer.first
    for found in control_faults(offer, offer.first):
        if found.rule == rule_id:
            raise found


def _as_it_is(offer: ClassicOffer) -> ClassicSetting:
    """A SET that changes nothing, or that stops or resets a relative control."""
    if not offer.first or offer.control.is_relative:
        return ClassicSetting(offer.control.name, sets.MANUAL)
    if offer.control.kind is Kind.LENS:
        return offer.first
    mode = sets.AUTO if offer.first.flags & sets.AUTO else sets.MANUAL
    return ClassicSetting(offer.control.name, mode, *offer.first.values)


@rule("CL-1", each_classic(its_name))
def test_basic_support_lists_the_verbs(camera: Camera, name: str) -> None:
    offer = first_look(camera, name)
    verbs = demand_verbs(offer)
    observed = f"access flags {verbs:#x}"
    expect(verbs & (KSPROPERTY_TYPE_GET | KSPROPERTY_TYPE_SET), "GET, SET or both", observed)
    expect(verbs & KSPROPERTY_TYPE_GET or not offer.first, "GET, since it works", observed)
    if holds_a_setting(offer.control) and not verbs & KSPROPERTY_TYPE_SET:
        with suppress(CannotLook):
            expect(camera.classic.set(_as_it_is(offer)), "SET, since it works", observed)


def verbs_to_try(facts: Facts) -> list[Subject[str]]:
    """The controls that give neither a value nor a sign of absence make one subject."""
    if not facts.classic.doubtful:
        return list(each_classic(its_name)(facts))
    offered = each_classic(its_name, lambda control: control.name in facts.classic.offers)
    return [*offered(facts), Subject("", list(facts.classic.doubtful))]


@rule("CL-2", verbs_to_try)
def test_listed_verbs_work(camera: Camera, name: str) -> None:
    if name in camera.facts.classic.doubtful:
        _demand_an_answer(camera, name)
    offer = camera.facts.classic_offer(name)
    verbs = demand_verbs(offer)
    if verbs & KSPROPERTY_TYPE_GET or (offer.got and not offer.first):
        read(camera, name)
    if not verbs & KSPROPERTY_TYPE_SET or offer.control.kind is Kind.SHUTTER:
        return
    status = camera.classic.set(_as_it_is(offer))
    if status and settable(offer.control):  # whether a setting has to be taken is another's matter
        ability = usable(camera.facts, name)
        apply(camera, next(iter(changes(camera.facts, name)), ability.automatic))
    else:
        camera.link.rule_out_bench(status)
        expect(not status, "SET works, as it is listed", f"SET gave {status_name(status)}")


def _demand_an_answer(camera: Camera, name: str) -> None:
    status, calls = camera.facts.classic.doubtful[name]
    if status not in (*descriptions.WRONG_MOMENT, Status.INVALID_FUNCTION):  # KS-5 has the last
        camera.cited += calls
        observed = f"{short_name(CLASSIC[name].sdk_name)} gives {status_name(status)}"
        raise Violation("a value, or a not-found or not-supported error", observed)


@rule("CL-3", each_classic(its_name))
def test_description_has_its_size(camera: Camera, name: str) -> None:
    offer = first_look(camera, name)
    described_limits(offer)
    descriptions.demand_whole_defaults(offer)


def _with_a_range(_: Facts, offer: ClassicOffer) -> list[str]:
    return [offer.control.name] * bool(offer.limits.spans or descriptions.wants_range(offer))


_NEEDING_A_RANGE = each_classic(its_name, lambda each: each.needs_range or each.is_procamp)


@rule("CL-4", _NEEDING_A_RANGE)
def test_control_has_a_range(camera: Camera, name: str) -> None:
    demand_range(first_look(camera, name))


def _demand_default(offer: ClassicOffer) -> Limits:
    limits = described_limits(offer)
    if not limits.defaults and descriptions.wants_range(offer):
        demand_range(offer)  # a control without any lists has one fault
        descriptions.demand_whole_defaults(offer)
        observed = "neither BASICSUPPORT nor DEFAULTVALUES gives one"
        raise descriptions.fault(offer, "CL-5", "a default", observed)
    return limits


@rule("CL-5", _NEEDING_A_RANGE)
def test_control_has_a_default(camera: Camera, name: str) -> None:
    _demand_default(first_look(camera, name))


@rule("CL-6", each_classic(_with_a_range))
def test_minimum_is_at_most_the_maximum(camera: Camera, name: str) -> None:
    offer = first_look(camera, name)
    demand_range(offer)
    ordered_limits(offer)


def _demand_steps(offer: ClassicOffer) -> None:
    demand_range(offer)
    for span in ordered_limits(offer).spans:
        if span.low < span.high and (not span.step or span.high not in span.values):
            expected = "a step above 0 that leads from the minimum to the maximum"
            raise descriptions.fault(offer, "CL-7", expected, str(span))


@rule("CL-7", each_classic(_with_a_range))
def test_step_leads_to_the_maximum(camera: Camera, name: str) -> None:
    _demand_steps(first_look(camera, name))


@rule("CL-8", each_classic(_with_a_range, holds_a_setting))
def test_default_is_on_a_step(camera: Camera, name: str) -> None:
    offer = first_look(camera, name)
    demand_range(offer)
    ordered_limits(offer)
    if not _demand_default(offer).defaults:
        raise Unsupported("the control has no default, and its page asks for none")
    for axis in offer.axes:
        default = axis.defaults[0]
        expect(axis.holds(default), "a default within the range", f"out of range: {axis}")
        if not axis.has_step_at(default):
            _demand_steps(offer)
            raise Violation("a default on a step", f"off the steps: {axis}")


test_capabilities = first_get_holds("CL-9", lambda each: each.settable and each.gettable)
test_flags = first_get_holds("CL-10", lambda each: each.settable and each.gettable)
test_focal_lengths = first_get_holds("CL-20", lambda each: each.kind is Kind.LENS)


@rule("CL-11", each_classic(_with_a_range, lambda c: c.settable and c.kind is not Kind.STEP))
def test_value_is_in_range(camera: Camera, name: str) -> None:
    offer = first_look(camera, name)
    demand_range(offer)
    ordered_limits(offer)
    _demand_of_first_get(offer, "CL-11")


@rule("CL-18", each_classic(its_name, lambda each: each.kind is Kind.CHOICE))
def test_switch_has_its_pages_values(camera: Camera, name: str) -> None:
    offer = first_look(camera, name)
    assert offer.control.page_range
    low, high = offer.control.page_range
    for span in offer.limits.spans:
        is_within = low <= span.low and span.high <= high
        expect(is_within, f"a range within {low}..{high}", f"the range is {span}")
    _demand_of_first_get(offer, "CL-18")


@rule("CL-17", each_classic(its_name, lambda each: each.page_range and each.settable))
def test_range_against_its_page(camera: Camera, name: str) -> None:
    offer = first_look(camera, name)
    control = offer.control
    assert control.page_range
    default = f", default {control.page_default}" * (control.page_default is not None)
    low, high = control.page_range
    camera.notes.append(f"{described_limits(offer)}; its page has {low}..{high}{default}")
