"""The controls and profiles that a team says its product must have."""

from collections.abc import Iterable
from difflib import get_close_matches
from uuid import UUID

from ksmedia.classic.names import BY_SHORT_NAME, control_named
from ksmedia.errors import InputError
from ksmedia.profiles.structures import KNOWN_PROFILES, ProfileKey

_PROFILE_PREFIX = "KSCAMERAPROFILE_"
_PROFILES = {name.removeprefix(_PROFILE_PREFIX): guid for name, guid in KNOWN_PROFILES.items()}


def spelt_out(names: Iterable[str]) -> tuple[str, ...]:
    """SDK names for controls, and `id,index` for profiles."""
    return tuple(dict.fromkeys(map(_spelt_out, names)))


def _spelt_out(text: str) -> str:
    control = control_named(text)
    if control:
        return control.sdk_name
    name, _, index = (part.strip() for part in text.partition(","))
    short = name.casefold().removeprefix(_PROFILE_PREFIX.casefold())
    known = next((guid for each, guid in _PROFILES.items() if each.casefold() == short), None)
    try:
        return str(ProfileKey(known or UUID(name), int(index or 0)))
    except ValueError:
        similar = " or ".join(get_close_matches(name, [*BY_SHORT_NAME, *_PROFILES]))
        hint = f"; did you mean {similar}?" if similar else ""
        raise InputError(f"cannot require '{text}': it is no control or profile{hint}") from None
