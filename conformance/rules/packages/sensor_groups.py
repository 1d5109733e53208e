"""Cameras that share an FSSensorGroupId."""

from uuid import UUID

from conformance.rules.packages.camera_setup import Key, Setup, guid_of, string_of
from conformance.rules.profiles.declared.check_log import CheckLog, Place, shown
from conformance.rules.profiles.declared.profile_set_v2 import filter_of
from ksmedia.guids import guid_name
from ksmedia.packages.camera_values import GROUP_CATEGORIES, GROUP_ID, GROUP_NAME
from ksmedia.profiles.v1 import list_items, parse_guid
from ksmedia.registry import CameraInterface, RegistryValue
from reports.record import Level

SAME_LIST = f"the same {GROUP_CATEGORIES} on every member"
_ALONE = "no other camera of this sensor group was read"

# For each other filter of the group, its variants for several models. Only one gets installed.
_Partners = list[list[CameraInterface]]


def judge_sensor_group(setup: Setup, others: tuple[CameraInterface, ...]) -> None:
    log = setup.log
    ids = setup.on(Key.INTERFACE, "IN-15", GROUP_ID, Level.SHOULD)
    for value in setup.on(Key.INTERFACE, "IN-17", GROUP_CATEGORIES, Level.SHOULD):
        expected = "a string of GUIDs in braces, separated by ;"
        log.check("IN-17", _listed(value) is not None, Place().of(value), expected, shown(value))
    if not ids or not setup.check_guid("IN-15", ids[0]):
        for rule in ("IN-16", "IN-17", "IN-18") if setup.has(GROUP_ID) else ():
            log.cannot_see(rule, "the group's id cannot be read (IN-15)")
        return
    group = guid_of(ids[0])
    assert group
    by_filter: dict[object, list[CameraInterface]] = {}
    for other in others:
        if guid_of(other.key.value(GROUP_ID)) == group:
            by_filter.setdefault(filter_of(other), []).append(other)
    by_filter.pop(filter_of(setup.camera), None)
    partners = list(by_filter.values())
    _judge_name(setup, Place(guid_name(group), ids[0].origin), partners)
    _judge_categories(setup, guid_name(group), partners)
    _judge_container(setup, Place(guid_name(group)), partners)


def _judge_name(setup: Setup, place: Place, partners: _Partners) -> None:
    own = setup.camera.key.value(GROUP_NAME)
    if not own:
        setup.missing("IN-16", place, f"{GROUP_NAME} beside {GROUP_ID}", "the group has no name")
        return
    if not setup.named("IN-16", GROUP_NAME):
        return
    place = Place(place.subject, own.origin)
    if not setup.log.check("IN-16", bool(string_of(own)), place, "a name", shown(own)):
        return
    names = {string_of(own) or ""}
    for variants in partners:
        theirs = [string_of(each.key.value(GROUP_NAME)) or "" for each in variants]
        names |= set(theirs) if all(theirs) and string_of(own) not in theirs else set()
    if len(names) > 1:
        observed = " and ".join(f"'{name}'" for name in sorted(names))
        setup.log.broken("IN-16", place, "one name for the whole group", observed)


def _listed(value: RegistryValue | None) -> frozenset[UUID] | None:
    """None for a list that cannot be read."""
    text = string_of(value) if value else ""
    items = [parse_guid(item) for item in list_items(text or "")]
    return frozenset(filter(None, items)) if text is not None and all(items) else None


def _judge_categories(setup: Setup, group: str, partners: _Partners) -> None:
    """Only a camera that has a list reports, since its line is the one to look at."""
    log, own = setup.log, setup.camera.key.value(GROUP_CATEGORIES)
    if not own or not (ours := _listed(own)):
        return
    if not partners:
        log.cannot_see("IN-17", _ALONE)
    for variants in partners:
        values = [each.key.value(GROUP_CATEGORIES) for each in variants]
        if any(_listed(value) in (ours, None) for value in values):
            continue
        if not values[0] and (gap := Setup(variants[0], CheckLog()).gap()):
            log.cannot_see("IN-17", f"{variants[0].name} has no list, but {gap}")
            continue
        observed = f"{variants[0].name} has {shown(values[0]) if values[0] else 'none'}"
        log.broken("IN-17", Place(group, own.origin), SAME_LIST, observed)
        return


def _judge_container(setup: Setup, place: Place, partners: _Partners) -> None:
    def container(camera: CameraInterface) -> str:
        return camera.node.container.casefold() if camera.node else ""

    own = container(setup.camera)
    theirs = {container(each) for variants in partners for each in variants}
    if not own or (partners and not all(theirs)):
        setup.log.cannot_see(
            "IN-18", "only installed cameras have container ids, and none was read"
        )
    elif not partners:
        setup.log.cannot_see("IN-18", _ALONE)
    else:
        # Two units of one product have the same group id, and each makes a group of its own.
        observed = f"this camera is in {own}, and the others in {', '.join(sorted(theirs))}"
        setup.log.check("IN-18", own in theirs, place, "one container id", observed)
