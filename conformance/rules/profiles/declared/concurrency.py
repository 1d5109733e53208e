"""The CO rules that need no streaming: what a V1 profile says about another camera.

A partner that is not among the known cameras may be unplugged or in another package, and a profile
that its key lacks may be published from the kernel. Neither is a fault.
"""

from functools import cache
from uuid import UUID

from conformance.rules.profiles.declared.check_log import CheckLog, Place, text_of
from conformance.rules.profiles.declared.claims import Claim, Route
from conformance.rules.profiles.declared.registry_v1 import judge_v1
from conformance.rules.profiles.declared.registry_v2 import constraints_by_profile, selects_v2
from ksmedia.guids import guid_name
from ksmedia.layout import GUID_NULL
from ksmedia.profiles.structures import ProfileKey, ProfileSources
from ksmedia.profiles.v1 import parse_guid
from ksmedia.profiles.v2 import DISABLED
from ksmedia.registry import CameraInterface

_Enabled = dict[ProfileKey, bool]


def judge_concurrency(claims: list[Claim], sources: ProfileSources, log: CheckLog) -> None:
    own = references_of(sources.interface) if sources.interface else set()

    @cache
    def partners(reference: UUID) -> list[_Enabled]:
        return [_enabled(other) for other in sources.others if reference in references_of(other)]

    for claim in claims:
        if claim.route is Route.LISTED or claim.profile.disabled:
            continue
        if claim.route is Route.PUBLISHED:
            _judge_count(claim, log)
        place = claim.concurrency_place
        for entry in claim.profile.concurrency:
            name = guid_name(entry.reference)
            log.check("CO-4", bool(entry.profiles), place, "a partner profile", "none listed")
            if entry.reference in own or entry.reference == GUID_NULL:
                whose = "this camera's own" if entry.reference in own else "null"
                log.broken("CO-3", place, "another camera's GUID", f"{name}, which is {whose}")
                log.cannot_see("CO-5", "a profile names no other camera (CO-3)")
            elif found := partners(entry.reference):
                log.looked("CO-3")
                for key in entry.profiles:
                    _judge_partner_profile(key, found, place, log)
            else:
                for rule in ("CO-3", "CO-5"):
                    log.cannot_see(rule, f"the camera {name} is not among those that were read")


def _judge_count(claim: Claim, log: CheckLog) -> None:
    entries, stated = claim.profile.concurrency, claim.profile.concurrency_count
    count = len(entries) if stated is None else stated
    seen = f"ConcurrencyCount={count}"
    if log.check(
        "CO-2",
        bool(count) == bool(entries),
        claim.place,
        "Concurrency is NULL exactly when ConcurrencyCount is 0",
        f"{seen} and Concurrency is {'not ' if entries else ''}NULL",
    ):
        log.check("CO-1", count <= 1, claim.place, "ConcurrencyCount at most 1", seen)


def _judge_partner_profile(
    key: ProfileKey, variants: list[_Enabled], place: Place, log: CheckLog
) -> None:
    states = {variant.get(key) for variant in variants}
    if states in ({True}, {False}):
        expected = f"the other camera has {key}"
        log.check("CO-5", True in states, place, expected, "its registry key disables it")
    else:
        log.cannot_see(
            "CO-5", f"{key} is not in the other camera's key, but its driver may publish it"
        )


def references_of(camera: CameraInterface) -> set[UUID]:
    spellings = (camera.reference, text_of(camera.key.value("ReferenceGUID")) or "")
    return {guid for text in spellings if (guid := parse_guid(text))}


def _enabled(camera: CameraInterface) -> _Enabled:
    if selects_v2(camera):
        return {key: DISABLED not in tags for key, tags in constraints_by_profile(camera).items()}
    claims = judge_v1(camera.key, CheckLog())
    return {claim.profile.key: not claim.profile.disabled for claim in claims}
