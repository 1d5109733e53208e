"""The V2 rules about a camera's profiles as a whole, and about its sensor group."""

from conformance.rules.profiles.declared.check_log import CheckLog, Place, text_of
from conformance.rules.profiles.declared.registry_v1 import declares_v1
from conformance.rules.profiles.declared.registry_v2 import (
    DeclaredV2,
    constraints_by_profile,
    profile_subkeys,
)
from ksmedia import guids
from ksmedia.packages.package import CAMERA_CATEGORIES
from ksmedia.profiles.structures import ProfileKey, ProfileSources
from ksmedia.profiles.v1 import PROFILE_LIST
from ksmedia.profiles.v2 import DISABLED, PROFILES_KEY, SENSOR_GROUP, VERSION
from ksmedia.registry import CameraInterface, plug_ins

_Constraints = dict[ProfileKey, frozenset[str]]


def judge_profile_set(
    camera: CameraInterface, declared: list[DeclaredV2], sources: ProfileSources, log: CheckLog
) -> None:
    if log.found("V2-1"):
        for rule in ("V2-2", "V2-3", "V2-4"):
            log.cannot_see(rule, "the version is at fault (V2-1)")
    else:
        _judge_v1_beside(camera, sources, log)
        _judge_presence(camera, declared, sources, log)
    _judge_sensor_group(camera, declared, sources.others, log)


def _judge_v1_beside(camera: CameraInterface, sources: ProfileSources, log: CheckLog) -> None:
    listed = camera.key.value(PROFILE_LIST)
    place = Place(PROFILE_LIST, listed.origin if listed else camera.origin)
    expected = "no V1 profiles, which V2 makes Windows ignore"
    if declares_v1(camera.key):
        log.broken("V2-2", place, expected, "the key holds V1 profiles too")
    elif sources.published:
        log.broken("V2-2", Place(), expected, "the driver publishes V1 profiles too")
    elif log.lacks_base:
        log.cannot_see("V2-2", log.lacks_base)
    else:
        log.looked("V2-2")


def _judge_presence(
    camera: CameraInterface, declared: list[DeclaredV2], sources: ProfileSources, log: CheckLog
) -> None:
    version = camera.key.value(VERSION)
    place = Place(PROFILES_KEY, version.origin if version else camera.origin)

    def absent(rule: str, expected: str, observed: str) -> None:
        if plug_ins(camera):
            reason = f"{observed} here, but the Device MFT or an extension INF may supply it"
            log.cannot_see(rule, reason)
        else:
            log.missing(rule, place, expected, observed)

    if not profile_subkeys(camera):
        log.cannot_see("V2-4", "no profile is declared (V2-3)")
        if sources.listed:
            log.looked("V2-3", len(sources.listed))
        else:
            expected = "at least one profile; give any extension INF too"
            absent("V2-3", expected, "no profile is declared")
        return
    log.looked("V2-3", len(profile_subkeys(camera)))
    if any(d.profile.key.id == guids.KSCAMERAPROFILE_Legacy for d in declared):
        log.looked("V2-4")
    elif log.found("V2-22"):
        log.cannot_see("V2-4", "a profile's name cannot be read (V2-22)")
    else:
        absent("V2-4", "KSCAMERAPROFILE_Legacy,0", "no Legacy profile is declared")


def _judge_sensor_group(
    camera: CameraInterface,
    declared: list[DeclaredV2],
    others: tuple[CameraInterface, ...],
    log: CheckLog,
) -> None:
    if log.lacks_base:
        log.cannot_see("V2-18", f"the sensor group is not known, since {log.lacks_base}")
        return
    if not (group := _group_of(camera)):
        return
    # Variants of one filter, for other models or architectures, are never installed together.
    partners: dict[object, list[tuple[str, _Constraints]]] = {}
    for other in others:
        if _group_of(other) == group and filter_of(other) != filter_of(camera):
            variant = (other.name, constraints_by_profile(other))
            partners.setdefault(filter_of(other), []).append(variant)
    if not partners:
        log.cannot_see("V2-18", "no other camera of this sensor group was read")
    for profile, place, *_ in declared:
        for variants in partners.values():
            theirs = [constraints.get(profile.key) for _, constraints in variants]
            enabled = [tags for tags in theirs if tags is not None and DISABLED not in tags]
            if not profile.disabled and len(enabled) == len(variants):
                log.check(
                    "V2-18",
                    profile.constraints in enabled,
                    place.below("Constraint"),
                    f"{_spelt(enabled[0])}, as on {variants[0][0]}",
                    _spelt(profile.constraints),
                )


def _group_of(camera: CameraInterface) -> str:
    return (text_of(camera.key.value(SENSOR_GROUP)) or "").strip().casefold()


def filter_of(camera: CameraInterface) -> object:
    """A colour and an infrared camera can share a reference string such as GLOBAL."""
    kinds = frozenset(camera.categories).intersection(CAMERA_CATEGORIES)
    return camera.reference.casefold() or camera.name, kinds


def _spelt(tags: frozenset[str]) -> str:
    return ";".join(sorted(tags)) or "no constraint"
