"""Declared profiles as the rows of a table."""

from conformance.rules.profiles.declared.declarations import Declarations
from ksmedia.guids import guid_name
from ksmedia.profiles import structures
from ksmedia.profiles.filters import FilterSet, PairTerm
from ksmedia.streaming import ks
from reports.record import ProfileLine

_FLAGS = {
    structures.KSCAMERAPROFILE_FLAGS_VIDEOHDR: "VIDEOHDR",
    structures.KSCAMERAPROFILE_FLAGS_VARIABLEPHOTOSEQUENCE: "VARIABLEPHOTOSEQUENCE",
}


def profile_lines(declared: Declarations) -> list[ProfileLine]:
    lines = [
        ProfileLine(
            str(profile.key),
            str(ks.ROLES.get(pin.category) or guid_name(pin.category)),
            str(media.Resolution),
            str(media.MaxFrameRate),
            "+".join(_FLAGS.get(1 << n, hex(1 << n)) for n in range(64) if media.Flags >> n & 1),
        )
        for profile in declared.profiles
        for pin in profile.pins
        for media in pin.media
    ]
    for each in declared.v2:
        name = str(each.key)
        tags = [*sorted(each.constraints), *(f"blocks {tag}" for tag in each.blocked_controls)]
        lines += [ProfileLine(name, "all", detail=", ".join(tags))] * bool(tags)
        for pin_filter in each.filters:
            pin_name = f"pin {pin_filter.pin}"
            rows = [_filter_line(name, pin_name, terms) for terms in pin_filter.sets]
            lines += rows or [ProfileLine(name, pin_name, detail="hidden")]
    return lines


def _filter_line(profile: str, pin: str, terms: FilterSet) -> ProfileLine:
    subtype = (
        f"{'' if terms.subtype.equal else 'not '}{terms.subtype.tag}" if terms.subtype else "any"
    )
    detail = f"{subtype} (excluded)" if terms.excludes else subtype
    return ProfileLine(profile, pin, _term(terms.size, "x"), _term(terms.rate, "/"), detail)


def _term(term: PairTerm | None, joint: str) -> str:
    return f"{term.comparison.replace('==', '')}{term.first}{joint}{term.second}" if term else "any"
