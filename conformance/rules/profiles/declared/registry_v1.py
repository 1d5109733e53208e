"""The V1 rules: reading OEMCameraProfiles and its subkeys, and judging their form on the way."""

import re
from contextlib import suppress
from itertools import count

from conformance.rules.profiles.declared.check_log import (
    CheckLog,
    Place,
    dword_of,
    shown,
    text_of,
    values_in_force,
)
from conformance.rules.profiles.declared.claims import Claim, PinClaim, Route
from conformance.rules.profiles.declared.structures import judge_unique
from ksmedia.guids import guid_name
from ksmedia.profiles.structures import Concurrency, MediaInfo, Profile, ProfileKey, ProfilePin
from ksmedia.profiles.v1 import (
    PHOTO_PINS,
    PROFILE_LIST,
    VIDEO_PINS,
    ProfileId,
    list_items,
    parse_concurrency,
    parse_media,
    parse_pin_category,
    parse_profile_id,
)
from ksmedia.registry import RegistryKey, RegistryValue

_MEDIA_NAME = re.compile(r"media(0|[1-9][0-9]{0,9})")

_Subkeys = dict[ProfileKey, list[RegistryKey]]


def declares_v1(key: RegistryKey) -> bool:
    return bool(key.value(PROFILE_LIST) or _profile_subkeys(key))


def judge_v1(key: RegistryKey, log: CheckLog) -> list[Claim]:
    """The listed profiles, as far as they can be read."""
    subkeys = _profile_subkeys(key)
    listed = _judge_list(key.value(PROFILE_LIST), subkeys, log)
    _judge_unlisted(subkeys, listed, log)
    # Without the base INF, its list may name any of these subkeys.
    unknown_list = log.lacks_base and not key.value(PROFILE_LIST)
    return [
        _claim(profile, subkeys[profile], log)
        for profile in (subkeys if unknown_list else listed)
        if profile in subkeys
    ]


def _profile_subkeys(key: RegistryKey) -> _Subkeys:
    subkeys: _Subkeys = {}
    for subkey in key.subkeys:
        with suppress(ValueError):
            parsed = parse_profile_id(subkey.name)
            # A bare {GUID} is as likely to be a key of the driver's own.
            if parsed.has_index or "{" not in subkey.name or _has_profile_content(subkey):
                subkeys.setdefault(parsed.key, []).append(subkey)
    return subkeys


def _has_profile_content(key: RegistryKey) -> bool:
    return bool(key.value("Disabled")) or any(parse_pin_category(k.name) for k in key.subkeys)


def _judge_list(
    value: RegistryValue | None, subkeys: _Subkeys, log: CheckLog
) -> dict[ProfileKey, str]:
    """The readable items, each with its spelling."""
    if value is None:
        return {}
    place, text = Place().of(value), text_of(value)
    if text is None:
        log.broken("V1-1", place, "a REG_SZ", shown(value))
        return {}
    items: list[tuple[str, ProfileId]] = []
    for item in list_items(text):
        try:
            items.append((item, parse_profile_id(item)))
            log.looked("V1-1")
        except ValueError as error:
            log.broken("V1-1", place, "items of the form name,index or {GUID},index", str(error))
    _judge_spelling([parsed for _, parsed in items], place, log)
    judge_unique(((p.key, Place(str(p.key), value.origin)) for _, p in items), log)
    listed = {parsed.key: item for item, parsed in items}
    for key, item in listed.items():
        if key in subkeys:
            log.looked("V1-2")
        else:
            where = Place(str(key), value.origin)
            log.missing("V1-2", where, f"a subkey '{item}'", "there is no such subkey")
    _judge_subkey_names(listed, subkeys, log)
    return listed


def _judge_spelling(ids: list[ProfileId], place: Place, log: CheckLog) -> None:
    if bare := [guid_name(parsed.key.id) for parsed in ids if not parsed.has_index]:
        observed = f"no index on {len(bare)} of {len(ids)} items, read as 0: {', '.join(bare)}"
        log.broken("V1-10", place, "name,index", observed)
    if misspelt := [guid_name(parsed.key.id) for parsed in ids if parsed.misspelt]:
        log.broken("V1-11", place, misspelt[0], "KSCAMERAPROFILE_BalancedVideoPhoto")
    log.looked("V1-10", len(ids))
    log.looked("V1-11", len(ids))


def _judge_subkey_names(listed: dict[ProfileKey, str], subkeys: _Subkeys, log: CheckLog) -> None:
    pairs = [(item, subkey) for key, item in listed.items() for subkey in subkeys.get(key, ())]
    differing = [
        (item, subkey)
        for item, subkey in pairs
        if subkey.name.casefold() not in (item.casefold(), f"{item},0".casefold())
        and not parse_profile_id(item).misspelt
    ]
    log.looked("V1-12", len(pairs))
    if differing:
        item, subkey = differing[0]
        log.broken(
            "V1-12",
            Place(item, subkey.origin),
            f"a subkey named exactly '{item}'",
            f"'{subkey.name}'; {len(differing)} of {len(pairs)} subkeys differ from their item",
        )


def _judge_unlisted(subkeys: _Subkeys, listed: dict[ProfileKey, str], log: CheckLog) -> None:
    unlisted = [key for key in subkeys if key not in listed]
    if not unlisted:
        log.looked("V1-13", len(subkeys))
    elif log.found("V1-1", "V1-2"):
        log.cannot_see("V1-13", "the list itself is at fault (V1-1, V1-2)")
    else:
        place = Place(str(unlisted[0]), subkeys[unlisted[0]][0].origin)
        observed = f"{PROFILE_LIST} does not list {'; '.join(map(str, unlisted))}"
        log.missing("V1-13", place, f"every profile subkey is in {PROFILE_LIST}", observed)


def _claim(key: ProfileKey, spellings: list[RegistryKey], log: CheckLog) -> Claim:
    """Subkeys that differ only in spelling are read as one; V1-12 reports the spelling."""
    place = Place(str(key), spellings[0].origin)
    subkey = RegistryKey(
        values=tuple(value for spelling in spellings for value in spelling.values),
        subkeys=tuple(pin for spelling in spellings for pin in spelling.subkeys),
    )
    switch = subkey.value("Disabled")
    expected = "Disabled = REG_DWORD 1, or PINNAME_ subkeys"
    if switch and dword_of(switch) not in (0, 1):
        log.broken("V1-3", place.of(switch), expected, shown(switch))
    elif dword_of(switch) or subkey.subkeys:
        log.looked("V1-3")
    else:
        log.missing("V1-3", place, expected, "the profile has no pins and is not disabled")
    if dword_of(switch):
        return Claim(Route.REGISTRY, Profile(key, disabled=True), place, [], place)
    pins = [_pin(pin, place.of(pin), log) for pin in subkey.subkeys]
    readable = tuple(
        ProfilePin(pin.category, tuple(media for media, _ in pin.media))
        for pin in pins
        if pin.category
    )
    partner = subkey.value("Concurrency")
    partner_place = place.of(partner) if partner else place
    concurrency = _concurrency(partner, partner_place, log) if partner else ()
    return Claim(Route.REGISTRY, Profile(key, readable, concurrency), place, pins, partner_place)


def _concurrency(value: RegistryValue, place: Place, log: CheckLog) -> tuple[Concurrency, ...]:
    expected, text = "a REG_SZ {ReferenceGUID};profile,index;...", text_of(value)
    if text is None:
        log.broken("V1-7", place, expected, shown(value))
        return ()
    try:
        reference, partners = parse_concurrency(text)
    except ValueError as error:
        log.broken("V1-7", place, expected, f"{error}: '{text}'")
        return ()
    log.looked("V1-7")
    _judge_spelling(partners, place, log)
    return (Concurrency(reference, tuple(partner.key for partner in partners)),)


def _pin(key: RegistryKey, place: Place, log: CheckLog) -> PinClaim:
    category = parse_pin_category(key.name)
    if category not in VIDEO_PINS + PHOTO_PINS:
        return PinClaim(category, place, None, [])  # PI-1's finding
    values = values_in_force(key)
    entries = {int(m[1]): v for name, v in values.items() if (m := _MEDIA_NAME.fullmatch(name))}
    stated = values.get("mediacount")
    total = dword_of(stated)
    if stated is None:
        log.missing("V1-4", place, "a REG_DWORD MediaCount", "the pin has no MediaCount")
    else:
        log.check("V1-4", total is not None, place.of(stated), "a REG_DWORD", shown(stated))
    if stated and total is not None:
        _judge_numbering(total, entries, Place(place.subject, stated.origin), log)
    media = [
        (info, place.of(value))
        for number, value in sorted(entries.items())
        if (total is None or number < total) and (info := _media(value, place.of(value), log))
    ]
    return PinClaim(category, place, None if total == 0 and entries else total, media)


def _judge_numbering(
    total: int, entries: dict[int, RegistryValue], place: Place, log: CheckLog
) -> None:
    gap = next(number for number in count() if number not in entries)
    surplus = [entries[number] for number in sorted(entries) if number >= total]
    if gap < total:
        absent = total - (len(entries) - len(surplus))
        observed = f"Media{gap} is missing" + (f", and {absent - 1} more" if absent > 1 else "")
        expected = f"Media0 to Media{total - 1}, as MediaCount is {total}"
        log.missing("V1-5", place.below(f"Media{gap}"), expected, observed)
    elif surplus:
        observed = f"MediaCount={total} leaves out {', '.join(value.name for value in surplus)}"
        log.broken("V1-14", place.of(surplus[0]), "MediaCount covers every entry", observed)
    else:
        log.looked("V1-14")


def _media(value: RegistryValue, place: Place, log: CheckLog) -> MediaInfo | None:
    text = text_of(value)
    log.check("V1-5", text is not None, place, "a REG_SZ", shown(value))
    if text is None:
        return None
    try:
        media = parse_media(text)
    except ValueError as error:
        expected = "nine numbers: X,Y,Numerator,Denominator,Flags,Data0,Data1,Data2,Data3"
        log.broken("V1-6", place, expected, f"{error}: '{text}'")
        return None
    log.looked("V1-6")
    return media
