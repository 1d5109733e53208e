"""The V1 rules: reading OEMCameraProfiles and its subkeys, and judging their form on the way."""

import re
from contextlib import suppress
from itertools import count

from conformance.declared.claims import Claim, PinClaim, Route
from conformance.declared.ledger import Ledger, Place, dword_of, shown, text_of, values_in_force
from conformance.declared.structures import judge_unique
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


def judge_v1(key: RegistryKey, ledger: Ledger) -> list[Claim]:
    """The listed profiles, as far as they can be read."""
    subkeys = _profile_subkeys(key)
    listed = _judge_list(key.value(PROFILE_LIST), subkeys, ledger)
    _judge_unlisted(subkeys, listed, ledger)
    # Without the base INF, its list may name any of these subkeys.
    unknown_list = ledger.lacks_base and not key.value(PROFILE_LIST)
    return [
        _claim(profile, subkeys[profile], ledger)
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
    value: RegistryValue | None, subkeys: _Subkeys, ledger: Ledger
) -> dict[ProfileKey, str]:
    """The readable items, each with its spelling."""
    if value is None:
        return {}
    place, text = Place().of(value), text_of(value)
    if text is None:
        ledger.broken("V1-1", place, "a REG_SZ", shown(value))
        return {}
    items: list[tuple[str, ProfileId]] = []
    for item in list_items(text):
        try:
            items.append((item, parse_profile_id(item)))
            ledger.looked("V1-1")
        except ValueError as error:
            ledger.broken("V1-1", place, "items of the form name,index or {GUID},index", str(error))
    _judge_spelling([parsed for _, parsed in items], place, ledger)
    judge_unique(((p.key, Place(str(p.key), value.origin)) for _, p in items), ledger)
    listed = {parsed.key: item for item, parsed in items}
    for key, item in listed.items():
        if key in subkeys:
            ledger.looked("V1-2")
        else:
            where = Place(str(key), value.origin)
            ledger.missing("V1-2", where, f"a subkey '{item}'", "there is no such subkey")
    _judge_subkey_names(listed, subkeys, ledger)
    return listed


def _judge_spelling(ids: list[ProfileId], place: Place, ledger: Ledger) -> None:
    if bare := [guid_name(parsed.key.id) for parsed in ids if not parsed.has_index]:
        observed = f"no index on {len(bare)} of {len(ids)} items, read as 0: {', '.join(bare)}"
        ledger.broken("V1-10", place, "name,index", observed)
    if misspelt := [guid_name(parsed.key.id) for parsed in ids if parsed.misspelt]:
        ledger.broken("V1-11", place, misspelt[0], "KSCAMERAPROFILE_BalancedVideoPhoto")
    ledger.looked("V1-10", len(ids))
    ledger.looked("V1-11", len(ids))


def _judge_subkey_names(listed: dict[ProfileKey, str], subkeys: _Subkeys, ledger: Ledger) -> None:
    pairs = [(item, subkey) for key, item in listed.items() for subkey in subkeys.get(key, ())]
    differing = [
        (item, subkey)
        for item, subkey in pairs
        if subkey.name.casefold() not in (item.casefold(), f"{item},0".casefold())
        and not parse_profile_id(item).misspelt
    ]
    ledger.looked("V1-12", len(pairs))
    if differing:
        item, subkey = differing[0]
        ledger.broken(
            "V1-12",
            Place(item, subkey.origin),
            f"a subkey named exactly '{item}'",
            f"'{subkey.name}'; {len(differing)} of {len(pairs)} subkeys differ from their item",
        )


def _judge_unlisted(subkeys: _Subkeys, listed: dict[ProfileKey, str], ledger: Ledger) -> None:
    unlisted = [key for key in subkeys if key not in listed]
    if not unlisted:
        ledger.looked("V1-13", len(subkeys))
    elif ledger.found("V1-1", "V1-2"):
        ledger.cannot_see("V1-13", "the list itself is at fault (V1-1, V1-2)")
    else:
        place = Place(str(unlisted[0]), subkeys[unlisted[0]][0].origin)
        observed = f"{PROFILE_LIST} does not list {'; '.join(map(str, unlisted))}"
        ledger.missing("V1-13", place, f"every profile subkey is in {PROFILE_LIST}", observed)


def _claim(key: ProfileKey, spellings: list[RegistryKey], ledger: Ledger) -> Claim:
    """Subkeys that differ only in spelling are read as one; V1-12 reports the spelling."""
    place = Place(str(key), spellings[0].origin)
    subkey = RegistryKey(
        values=tuple(value for spelling in spellings for value in spelling.values),
        subkeys=tuple(pin for spelling in spellings for pin in spelling.subkeys),
    )
    switch = subkey.value("Disabled")
    expected = "Disabled = REG_DWORD 1, or PINNAME_ subkeys"
    if switch and dword_of(switch) not in (0, 1):
        ledger.broken("V1-3", place.of(switch), expected, shown(switch))
    elif dword_of(switch) or subkey.subkeys:
        ledger.looked("V1-3")
    else:
        ledger.missing("V1-3", place, expected, "the profile has no pins and is not disabled")
    if dword_of(switch):
        return Claim(Route.REGISTRY, Profile(key, disabled=True), place, [], place)
    pins = [_pin(pin, place.of(pin), ledger) for pin in subkey.subkeys]
    readable = tuple(
        ProfilePin(pin.category, tuple(media for media, _ in pin.media))
        for pin in pins
        if pin.category
    )
    partner = subkey.value("Concurrency")
    partner_place = place.of(partner) if partner else place
    concurrency = _concurrency(partner, partner_place, ledger) if partner else ()
    return Claim(Route.REGISTRY, Profile(key, readable, concurrency), place, pins, partner_place)


def _concurrency(value: RegistryValue, place: Place, ledger: Ledger) -> tuple[Concurrency, ...]:
    expected, text = "a REG_SZ {ReferenceGUID};profile,index;...", text_of(value)
    if text is None:
        ledger.broken("V1-7", place, expected, shown(value))
        return ()
    try:
        reference, partners = parse_concurrency(text)
    except ValueError as error:
        ledger.broken("V1-7", place, expected, f"{error}: '{text}'")
        return ()
    ledger.looked("V1-7")
    _judge_spelling(partners, place, ledger)
    return (Concurrency(reference, tuple(partner.key for partner in partners)),)


def _pin(key: RegistryKey, place: Place, ledger: Ledger) -> PinClaim:
    category = parse_pin_category(key.name)
    if category not in VIDEO_PINS + PHOTO_PINS:
        return PinClaim(category, place, None, [])  # PI-1's finding
    values = values_in_force(key)
    entries = {int(m[1]): v for name, v in values.items() if (m := _MEDIA_NAME.fullmatch(name))}
    stated = values.get("mediacount")
    total = dword_of(stated)
    if stated is None:
        ledger.missing("V1-4", place, "a REG_DWORD MediaCount", "the pin has no MediaCount")
    else:
        ledger.check("V1-4", total is not None, place.of(stated), "a REG_DWORD", shown(stated))
    if stated and total is not None:
        _judge_numbering(total, entries, Place(place.subject, stated.origin), ledger)
    media = [
        (info, place.of(value))
        for number, value in sorted(entries.items())
        if (total is None or number < total) and (info := _media(value, place.of(value), ledger))
    ]
    return PinClaim(category, place, None if total == 0 and entries else total, media)


def _judge_numbering(
    total: int, entries: dict[int, RegistryValue], place: Place, ledger: Ledger
) -> None:
    gap = next(number for number in count() if number not in entries)
    surplus = [entries[number] for number in sorted(entries) if number >= total]
    if gap < total:
        absent = total - (len(entries) - len(surplus))
        observed = f"Media{gap} is missing" + (f", and {absent - 1} more" if absent > 1 else "")
        expected = f"Media0 to Media{total - 1}, as MediaCount is {total}"
        ledger.missing("V1-5", place.below(f"Media{gap}"), expected, observed)
    elif surplus:
        observed = f"MediaCount={total} leaves out {', '.join(value.name for value in surplus)}"
        ledger.broken("V1-14", place.of(surplus[0]), "MediaCount covers every entry", observed)
    else:
        ledger.looked("V1-14")


def _media(value: RegistryValue, place: Place, ledger: Ledger) -> MediaInfo | None:
    text = text_of(value)
    ledger.check("V1-5", text is not None, place, "a REG_SZ", shown(value))
    if text is None:
        return None
    try:
        media = parse_media(text)
    except ValueError as error:
        expected = "nine numbers: X,Y,Numerator,Denominator,Flags,Data0,Data1,Data2,Data3"
        ledger.broken("V1-6", place, expected, f"{error}: '{text}'")
        return None
    ledger.looked("V1-6")
    return media
