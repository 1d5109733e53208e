"""One camera's declared profiles: which are in force, and what the static rules make of them."""

from conformance.engine.catalogue import catalogue
from conformance.rules.profiles.declared.check_log import CheckLog
from conformance.rules.profiles.declared.claims import Claim, Route, claim_of
from conformance.rules.profiles.declared.concurrency import judge_concurrency
from conformance.rules.profiles.declared.media_info import judge_media
from conformance.rules.profiles.declared.profile_set_v2 import judge_profile_set
from conformance.rules.profiles.declared.registry_v1 import declares_v1, judge_v1
from conformance.rules.profiles.declared.registry_v2 import (
    DeclaredV2,
    judge_v2,
    profile_subkeys,
    selects_v2,
)
from conformance.rules.profiles.declared.structures import judge_category, judge_structures
from ksmedia.guids import guid_name
from ksmedia.packages.package import lacks_base
from ksmedia.profiles.structures import Profile, ProfileKey, ProfileSources
from ksmedia.profiles.v2 import ProfileV2
from ksmedia.registry import plug_ins
from reports.record import Outcome, ProfileSummary, Result

STATIC_RULES: tuple[str, ...] = tuple(
    f"{family}-{number}"
    for family, numbers in {
        "MI": (1, 5, 6, 7, 12, 13, 15, 16, 18),
        "PI": (1, 2),
        "PF": range(1, 8),
        "CO": range(1, 6),
        "V1": (*range(1, 8), *range(9, 15)),
        "V2": (*range(1, 9), *range(11, 19), *range(20, 25)),
    }.items()
    for number in numbers
)
_STRUCTURE_ONLY = ("PF-4", "PF-5", "PF-6", "CO-1", "CO-2")
_KERNEL_CLOSED = "what a driver publishes from the kernel cannot be read back"


class Declarations:
    profiles: tuple[Profile, ...]  # the enabled V1 claims in force
    flags_known: bool  # False where those come from WinRT's lists
    v2: tuple[ProfileV2, ...]  # in force, disabled ones included and rejected ones not
    keys: tuple[ProfileKey, ...]  # the enabled profiles of either version
    has_device_mft: bool
    summaries: list[ProfileSummary]

    def __init__(self, sources: ProfileSources) -> None:
        camera = sources.interface
        self._sources = sources
        self._log = log = CheckLog(lacks_base=lacks_base(camera) if camera else "")
        self._is_v2 = bool(camera and selects_v2(camera))
        self._has_v1_key = bool(camera and declares_v1(camera.key))

        declared = judge_v2(camera, log) if camera else []
        if camera and (self._is_v2 or profile_subkeys(camera)):
            judge_profile_set(camera, declared, sources, log)
        registry = judge_v1(camera.key, log) if camera and not self._is_v2 else []
        published = [claim_of(profile, Route.PUBLISHED) for profile in sources.published or ()]
        self._judge_overrides(registry, published)

        self.v2 = tuple(d.profile for d in declared if self._is_v2 and not d.rejected)
        self.profiles = () if self._is_v2 else _in_force(published + registry)
        # WinRT lists what the other routes declare too, with less detail.
        unknown = not (self.profiles or (self._is_v2 and declared))
        listed = [claim_of(p, Route.LISTED) for p in sources.listed or () if unknown]
        if listed:
            self.profiles = _in_force(listed + [c for c in registry if c.profile.disabled])
        self.flags_known = not listed

        claims = published + registry + listed
        judge_media(claims, log)
        judge_structures(claims, log)
        judge_category(claims, camera, log)
        judge_concurrency(claims, sources, log)

        enabled_v2 = [profile.key for profile in self.v2 if not profile.disabled]
        self.keys = tuple(dict.fromkeys([p.key for p in self.profiles] + enabled_v2))
        self.has_device_mft = bool(camera and plug_ins(camera))
        self.summaries = _summaries(self.profiles, declared)

    def results(self, rule_id: str) -> list[Result]:
        """One result a finding, or else a single one that says how the rule fared."""
        if rule_id not in STATIC_RULES:
            raise KeyError(f"{rule_id} is not a static profile rule")
        if results := self._log.results(rule_id):
            return results
        closed = self._closed_route(rule_id)
        outcome = Outcome.NOT_OBSERVABLE if closed else Outcome.UNSUPPORTED
        return [catalogue()[rule_id].result(outcome, observed=closed or self._absence(rule_id))]

    def _judge_overrides(self, registry: list[Claim], published: list[Claim]) -> None:
        if registry and self._sources.published is None:
            self._log.cannot_see("V1-9", _KERNEL_CLOSED)
        own = {claim.profile.key for claim in published}
        replaced = "; ".join(str(c.profile.key) for c in registry if c.profile.key in own)
        self._log.looked("V1-9", len(registry), f"the registry replaces {replaced or 'none'}")

    def _closed_route(self, rule_id: str) -> str:
        """Why a rule that met nothing to look at could not have; empty if there is nothing."""
        sources, in_registry = self._sources, rule_id.startswith(("V1", "V2"))
        if in_registry and sources.interface is None:
            return "the camera's registry key was not read"
        if rule_id in _STRUCTURE_ONLY:
            return _KERNEL_CLOSED if sources.published is None else ""
        unreadable = ("V2-22",) if rule_id.startswith("V2") else ("V1-1", "V1-2", "V1-5", "V1-6")
        if blocking := [rule for rule in unreadable if self._log.found(rule)]:
            return f"the declaration cannot be read that far ({', '.join(blocking)})"
        if self._log.lacks_base and not (self._is_v2 and not rule_id.startswith("V2")):
            return f"no such thing is declared here, and {self._log.lacks_base}"
        if in_registry:
            return self._inherited()
        if not self.flags_known:
            return "WinRT's lists give only sizes and rounded rates"
        if self._is_v2 or sources.published is not None or sources.listed == () or self.profiles:
            return ""
        return f"no V1 profile is declared in the registry, and {_KERNEL_CLOSED}"

    def _inherited(self) -> str:
        camera = self._sources.interface
        if not camera or camera.origin is None or self._is_v2 or self._has_v1_key:
            return ""
        needs = next(filter(None, (each.hidden.interfaces for each in camera.installs)), "")
        return needs and f"this INF declares no profile, but has {needs}, which is not followed"

    def _absence(self, rule_id: str) -> str:
        if rule_id.startswith("V2"):
            declares = self._is_v2 or self._log.found("V2-1")
            return "no V2 profile has such a thing" if declares else "the camera has no V2 profiles"
        if self._is_v2:
            return "the camera uses profiles V2"
        if rule_id.startswith("V1") and not self._has_v1_key:
            return "the camera has no V1 profiles in the registry"
        return "no profile has such a thing" if self.profiles else "the camera has no profiles"


def _in_force(claims: list[Claim]) -> tuple[Profile, ...]:
    """A later claim replaces an earlier one of the same key."""
    last = {claim.profile.key: claim for claim in claims}
    return tuple(
        claim.profile
        for claim in last.values()
        if not claim.profile.disabled and (claim.profile.pins or claim.route is not Route.REGISTRY)
    )


def _summaries(v1: tuple[Profile, ...], v2: list[DeclaredV2]) -> list[ProfileSummary]:
    return [
        ProfileSummary(guid_name(p.key.id), p.key.index, sum(len(pin.media) for pin in p.pins))
        for p in v1
    ] + [
        ProfileSummary(guid_name(d.profile.key.id), d.profile.key.index, filters=len(d.filters))
        for d in v2
        if not d.profile.disabled
    ]
