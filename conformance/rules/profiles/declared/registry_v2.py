"""The V2 rules about one camera: reading its Profiles key, and judging it on the way."""

from contextlib import suppress
from typing import NamedTuple

from conformance.rules.profiles.declared.check_log import (
    CheckLog,
    Place,
    dword_of,
    shown,
    text_of,
    values_in_force,
)
from conformance.rules.profiles.declared.structures import judge_unique
from ksmedia import guids
from ksmedia.layout import I32_MAX, U32_MAX
from ksmedia.packages.package import lacks_base
from ksmedia.profiles.filters import PinFilter, has_stray_blanks, parse_filter
from ksmedia.profiles.structures import ProfileKey
from ksmedia.profiles.v1 import list_items, parse_profile_id
from ksmedia.profiles.v2 import (
    DISABLED,
    ENCODER_SUBTYPES,
    H264_PROFILES,
    H264_SUBTYPE,
    H265_PROFILES,
    HEVC_SUBTYPE,
    PROFILES_KEY,
    SENSOR_GROUP,
    VERSION,
    ProfileV2,
    constraint_tag,
    is_blocked_control,
    is_filter_name,
)
from ksmedia.registry import CameraInterface, RegistryKey, RegistryValue


class DeclaredV2(NamedTuple):
    profile: ProfileV2
    place: Place
    filters: list[RegistryValue]  # readable or not
    rejected: bool  # for one of the faults that Microsoft says reject a profile


def profile_subkeys(camera: CameraInterface) -> tuple[RegistryKey, ...]:
    profiles = camera.key.subkey(PROFILES_KEY)
    return profiles.subkeys if profiles else ()


def selects_v2(camera: CameraInterface) -> bool:
    """An extension's V2 profiles count without the version, which is often left to the base."""
    return bool(camera.key.value(VERSION) or (lacks_base(camera) and profile_subkeys(camera)))


def constraints_by_profile(camera: CameraInterface) -> dict[ProfileKey, frozenset[str]]:
    found = {}
    for subkey in profile_subkeys(camera):
        with suppress(ValueError):
            found[_key_of(subkey.name)] = _constraints(subkey)
    return found


def judge_v2(camera: CameraInterface, log: CheckLog) -> list[DeclaredV2]:
    """The profiles whose keys can be read."""
    subkeys, version = profile_subkeys(camera), camera.key.value(VERSION)
    expected = f"{VERSION} = REG_DWORD 2"
    if version:
        log.check("V2-1", dword_of(version) == 2, Place().of(version), expected, shown(version))
    elif subkeys:
        place = Place(VERSION, subkeys[0].origin)
        log.missing("V2-1", place, expected, "there are V2 profiles and no version")
    else:
        return []
    declared = []
    for subkey in subkeys:
        try:
            key = _key_of(subkey.name)
        except ValueError as error:
            log.broken("V2-22", Place().of(subkey), "name,index or {GUID},index", str(error))
        else:
            log.looked("V2-22")
            declared.append(_profile(key, subkey, log))
    judge_unique(((d.profile.key, d.place) for d in declared), log)
    _judge_blanks(declared, log)
    _judge_overwritten(camera, log)
    return declared


def _key_of(name: str) -> ProfileKey:
    parsed = parse_profile_id(name)
    if parsed.misspelt:
        raise ValueError(f"'{name}' is not {guids.guid_name(parsed.key.id)}")
    if not parsed.has_index:
        raise ValueError(f"'{name}' has no index")
    return parsed.key


def _constraints(subkey: RegistryKey) -> frozenset[str]:
    items = list_items(text_of(subkey.value("Constraint")) or "")
    return frozenset(tag for item in items if (tag := constraint_tag(item)))


def _profile(key: ProfileKey, subkey: RegistryKey, log: CheckLog) -> DeclaredV2:
    place = Place(str(key), subkey.origin)
    _judge_index(key, place, log)
    values = values_in_force(subkey)
    constraint, blocked = values.pop("constraint", None), values.pop("blockedcontrols", None)
    written = [value for name, value in values.items() if is_filter_name(name)]
    for name, value in values.items():
        known = not name or is_filter_name(name)
        expected = "Constraint, BlockedControls or MTF<number>"
        log.check("V2-23", known, place.of(value), expected, f"a value named '{value.name}'")
    filters = [parsed for value in written if (parsed := _filter(value, place.of(value), log))]
    tags = _constraints(subkey)
    accepted = len(filters) == len(written)
    if constraint:
        unknown = [i for i in list_items(text_of(constraint) or "") if not constraint_tag(i)]
        _judge_items("V2-11", constraint, unknown, place, log)
        accepted &= _judge_tags(tags, len(written), place.of(constraint), log)
    if DISABLED not in tags:
        _judge_filtered(len(written), any(values.keys() - {""}), place, log)
    blocks = list_items(text_of(blocked) or "")
    if blocked:
        unknown = [item for item in blocks if not is_blocked_control(item)]
        _judge_items("V2-17", blocked, unknown, place, log)
    profile = ProfileV2(key, tags, tuple(map(str.upper, blocks)), tuple(filters), subkey.origin)
    return DeclaredV2(profile, place, written, rejected=not accepted)


def _judge_filtered(filters: int, has_other_values: bool, place: Place, log: CheckLog) -> None:
    if filters:
        log.looked("V2-24")
    elif has_other_values:
        log.cannot_see("V2-24", "a value with an unknown name may be meant as the filter (V2-23)")
    else:
        log.missing("V2-24", place, "an MTF value, or DIS", "no filter admits any media type")


def _judge_index(key: ProfileKey, place: Place, log: CheckLog) -> None:
    seen = f"index {key.index} ({key.index:#x})"
    is_legacy = key.id == guids.KSCAMERAPROFILE_Legacy
    if is_legacy and not log.check("V2-5", key.index == 0, place, "index 0", seen):
        return
    if log.check("V2-6", key.index != U32_MAX, place, "any index but 0xffffffff", seen):
        log.check("V2-7", key.index <= I32_MAX, place, "an index up to 0x7fffffff", seen)


def _filter(value: RegistryValue, place: Place, log: CheckLog) -> PinFilter | None:
    text = text_of(value)
    if text is None:
        log.broken("V2-8", place, "a REG_SZ", shown(value))
        return None
    try:
        parsed = parse_filter(text)
    except ValueError as error:
        expected = "Pin<n>:(!) or Pin<n>:((RES...;FRT...;SUT...))..."
        log.broken("V2-8", place, expected, f"{error}: '{text}'")
        return None
    log.looked("V2-8")
    return parsed


def _judge_items(
    rule: str, value: RegistryValue, unknown: list[str], profile: Place, log: CheckLog
) -> None:
    is_text = text_of(value) is not None
    observed = f"not documented: {'; '.join(unknown)}" if is_text else shown(value)
    expected = "a REG_SZ of documented items, separated by ;"
    log.check(rule, is_text and not unknown, profile.of(value), expected, observed)


def _judge_tags(tags: frozenset[str], filters: int, place: Place, log: CheckLog) -> bool:
    """False where the tags make Windows reject the profile."""
    seen = ";".join(sorted(tags))
    if DISABLED in tags:
        log.check("V2-13", not filters, place, "no MTF beside DIS", f"{filters} beside it")
        return log.check("V2-12", len(tags) == 1, place, "DIS alone", seen)
    subtypes = tags.intersection(ENCODER_SUBTYPES)
    profiles = tags.intersection(H264_PROFILES + H265_PROFILES)
    accepted = True
    if subtypes:
        accepted &= log.check("V2-14", len(subtypes) == 1, place, "one eSPSubtype_ tag", seen)
    if profiles:
        accepted &= log.check("V2-15", len(profiles) == 1, place, "one eSPProfile tag", seen)
    if accepted and profiles.intersection(H265_PROFILES):
        expected = f"an H.265 profile only with {HEVC_SUBTYPE}"
        log.check("V2-16", H264_SUBTYPE not in tags, place, expected, seen)
    return accepted


def _judge_blanks(declared: list[DeclaredV2], log: CheckLog) -> None:
    filters = [(d.place, value) for d in declared for value in d.filters]
    blank = [(place, value) for place, value in filters if has_stray_blanks(text_of(value) or "")]
    log.looked("V2-20", len(filters))
    if blank:
        place, first = blank[0]
        observed = f"{len(blank)} of {len(filters)} filters hold blanks, first '{first.data}'"
        log.broken("V2-20", place.of(first), "no blanks inside a filter", observed)


def _judge_overwritten(camera: CameraInterface, log: CheckLog) -> None:
    group = tuple(v for v in camera.key.values if v.name.casefold() == SENSOR_GROUP.casefold())
    for key in (RegistryKey(values=group), *profile_subkeys(camera)):
        in_force = values_in_force(key)
        log.looked("V2-21", len(in_force))
        for value in key.values:
            winner = in_force[value.name.casefold()]
            if value is not winner:
                line = f" on line {winner.origin.line}" if winner.origin else ""
                observed = f"'{value.data}' is lost: '{winner.data}' replaces it{line}"
                log.broken("V2-21", Place(key.name).of(value), "each value set once", observed)
    if camera.origin is None:
        log.cannot_see("V2-21", "the registry keeps only the last write; lint the INF")
