"""An invalid SET earns a warning if it is stored and given back, and a failure by lasting harm."""

from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from msgspec.structs import replace

from conformance.client.errors import CallFailed, CannotLook, Hang, NotRecorded, Symptom, Violation
from conformance.engine.blame import as_harm
from conformance.rules.common import replies
from conformance.rules.common.actions import accept, prepare, some_settings, valid_reading
from conformance.rules.common.camera import Camera
from conformance.rules.common.every_reply import spoilt_members
from ksmedia.controls.settings import RawSet, Reading, Setting
from ksmedia.controls.state import limits_of
from ksmedia.controls.table import BY_ID, BY_NAME

Invalid = tuple[Setting | RawSet, str]  # with what is wrong with it, where the trace may not tell

HARM = "C-25"
# Their pages say that GET must give the driver's own limits.
_OWN_LIMITS = ("ZOOM", "ISO_ADVANCED", "FACEDETECTION", "IRTORCHMODE")


def warm_up(camera: Camera, name: str) -> tuple[Reading, Setting | None]:
    """A valid SET first, so that what any SET does wrong is not put down to an invalid one."""
    prepare(camera, name)
    if BY_NAME[name].settable:
        for setting in some_settings(camera.facts, name, 1):
            with suppress(CannotLook):
                return accept(camera, setting), setting
    return valid_reading(camera, name), None


def survive(camera: Camera, requests: Sequence[Invalid], rule: str) -> None:
    """Refusing, clamping and ignoring all pass. `rule` is the one for giving a value back.

    The requests go to one control and share a warm-up. After lasting harm the rest start afresh.
    """
    waiting = deque(requests)
    while waiting:
        warm = warm_up(camera, waiting[0][0].control)
        try:
            while waiting:
                _send(camera, waiting.popleft(), rule, warm, is_last=not waiting)
        except Violation as harm:
            if isinstance(harm, Hang) or len(requests) == 1:
                raise
            camera.set_aside(harm)
            camera.start_over()


def _send(
    camera: Camera,
    invalid: Invalid,
    rule: str,
    warm: tuple[Reading, Setting | None],
    *,
    is_last: bool,
) -> None:
    (request, change), (before, valid) = invalid, warm
    name, subject = request.control, BY_NAME[request.control].sdk_name
    raw = camera.facts.request_for(request) if isinstance(request, Setting) else request
    after_it = f"after a SET with {change}" if change else "after an invalid SET"
    with as_harm(HARM, after_it):
        camera.controls.set(raw)
        try:
            now = camera.controls.get(name)
        except CallFailed as failed:
            if failed.symptom is not Symptom.SHORT_PAYLOAD or raw.header.Size >= len(before.data):
                raise
            now = Reading(before.control, camera.link.trace[-1].answer.data)
    if limits_of(now) != limits_of(before) and name in _OWN_LIMITS:
        expected = f"{_spelt(limits_of(before))}, {after_it}"
        lost = Violation(expected, _spelt(limits_of(now)), HARM, subject)
        lost.page = before.control.source
        raise lost
    if given_back := _given_back(camera, raw, before, now):
        expected, observed, plain_rule = given_back
        found = Violation(f"{expected}, {after_it}", observed, rule, subject)
        found.explained_by = (plain_rule, subject) if plain_rule else None
        camera.set_aside(found)
    with suppress(NotRecorded):
        _spares_others(camera, name, after_it)
        if valid and (given_back or is_last):
            with as_harm(HARM, after_it):
                _recovers(camera, valid, before)


def one_by_one(cases: object) -> Iterator[tuple[Any, ...]]:
    """Smaller cases for a batch: each alone, and then halves for a fault that takes two."""
    if isinstance(cases, tuple) and len(cases) > 1:
        yield from ((case,) for case in cases)
        yield from (cases[: len(cases) // 2], cases[len(cases) // 2 :], cases[1:], cases[:-1])


def _given_back(
    camera: Camera, raw: RawSet, before: Reading, now: Reading
) -> tuple[str, str, str] | None:
    """What was expected and observed, and the rule that it would break without such a SET."""
    facts, pin = camera.facts, camera.facts.offers[raw.control].route.pin
    spoilt = spoilt_members(facts, Reading(before.control, raw.header.pack() + raw.payload))
    streamed = tuple(each.format.size for each in camera.running_video)
    abilities = replace(facts.abilities, streamed=streamed)
    earlier = {found.rule for _, found in replies.breaches(before, pin, abilities)}
    for member, found in replies.breaches(now, pin, abilities):
        if member == "Version" and now.header.Version != raw.header.Version:
            continue  # not the caller's
        if member in spoilt and found.rule not in earlier and found.rule != "C-6":
            return (
                found.expected,
                f"{_wrong(now, member, found)} comes back: {found.observed}",
                found.rule,
            )
    if raw.header.Result and now.header.Result == raw.header.Result != before.header.Result:
        return (
            "the driver's own Result",
            f"the caller's Result comes back: {now.header.Result:#x}",
            "",
        )
    if limits_of(now) != limits_of(before):
        return (
            _spelt(limits_of(before)),
            f"the caller's limits come back: {_spelt(limits_of(now))}",
            "",
        )
    return None


def _wrong(now: Reading, member: str, found: Violation) -> str:
    if member == "payload":
        return f"something other than {found.expected}"
    if member != "Flags":
        return f"the caller's {member}"
    if now.header.Flags & ~now.control.named_bits:
        return "an undefined flag"
    return (
        "a flag that is not offered"
        if now.flags in now.control.settings
        else "a wrong mix of flags"
    )


def _spares_others(camera: Camera, name: str, after_it: str) -> None:
    for other in (BY_ID[each] for each in BY_NAME[name].affects):
        offer = camera.facts.offers.get(other.name)
        if (
            not offer
            or other.name not in camera.facts.abilities.readings
            or offer.route.only_streaming
        ):
            continue
        try:
            with as_harm(HARM, f"in {other.name}, {after_it}"):
                valid_reading(camera, other.name)
        except Violation as harm:
            if harm.rule == HARM:
                harm.subject, harm.controls = BY_NAME[name].sdk_name, (other.sdk_name,)
            raise


def _recovers(camera: Camera, valid: Setting, before: Reading) -> None:
    with suppress(CannotLook):
        healed = accept(camera, valid)
        if limits_of(healed) != limits_of(before):
            subject = before.control.sdk_name
            raise Violation(_spelt(limits_of(before)), _spelt(limits_of(healed)), "", subject)


def _spelt(limits: dict[str, int]) -> str:
    return ", ".join(f"{name}={value}" for name, value in limits.items())
