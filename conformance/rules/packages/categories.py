"""The setup class, the interface categories, and the values that go with them."""

from conformance.rules.packages.camera_setup import Key, Setup, guid_of, string_of
from conformance.rules.profiles.declared import Declarations
from conformance.rules.profiles.declared.check_log import Place, dword_of, shown
from ksmedia import guids
from ksmedia.packages.camera_values import CUSTOM_SOURCE, SENSOR_MODE
from reports.record import FINDINGS, Level

_CAMERA_CLASS = "{ca3e7ab9-b4c3-4ae6-8251-579ef933890f}"
_DIRECTSHOW = (guids.KSCATEGORY_VIDEO, guids.KSCATEGORY_CAPTURE)


def judge_class(setup: Setup) -> None:
    expected = f"Class=Camera and ClassGuid={_CAMERA_CLASS}"
    for found in dict.fromkeys(base.setup_class for base in setup.bases if base.setup_class):
        holds = (found.name.casefold(), found.guid.casefold()) == ("camera", _CAMERA_CLASS)
        entries = {"Class": found.name, "ClassGuid": found.guid}
        observed = " and ".join(f"{n}={text}" if text else f"no {n}" for n, text in entries.items())
        setup.log.check("IN-1", holds, Place("Version", found.origin), expected, observed)


def judge_categories(setup: Setup, declared: Declarations) -> None:
    log = setup.log
    under = ", ".join(sorted(map(guids.guid_name, setup.categories))) or "no category"
    _judge_custom_source(setup, f"it is under {under}")
    promoted = any(dword_of(each.value) in (1, 2) for each in setup.named("IN-2", SENSOR_MODE))
    if setup.is_colour or setup.is_sensor:
        log.looked("IN-2")
    elif log.found("IN-14") or declared.results("PF-7")[0].outcome in FINDINGS:
        log.cannot_see(
            "IN-2", f"that is reported under {'IN-14' if log.found('IN-14') else 'PF-7'}"
        )
    elif not setup.categories:
        log.cannot_see("IN-2", setup.gap() or "the source does not tell the filter's categories")
    elif promoted and not setup.is_installed:
        log.cannot_see("IN-2", f"{SENSOR_MODE} has the class driver add a category")
    else:
        expected = "KSCATEGORY_VIDEO_CAMERA, KSCATEGORY_SENSOR_CAMERA or both"
        setup.missing("IN-2", setup.place, expected, f"it is under {under}")
    if setup.is_colour:
        lacking = [guids.guid_name(each) for each in _DIRECTSHOW if each not in setup.categories]
        if not lacking:
            log.looked("IN-4", note="it is under both")
        elif not setup.gap():
            log.looked("IN-4", note=f"it is not under {' or '.join(lacking)}")


def _judge_custom_source(setup: Setup, observed: str) -> None:
    for value in setup.on(Key.INTERFACE, "IN-14", CUSTOM_SOURCE):
        if not setup.check_guid("IN-14", value) or setup.is_colour:
            continue
        if gap := setup.gap():
            setup.log.cannot_see("IN-14", f"{observed}, but {gap}")
        else:
            # Another page keeps a camera without colour out of that category.
            level = Level.SHOULD if setup.is_sensor else None
            expected = "a custom media source under KSCATEGORY_VIDEO_CAMERA"
            setup.log.broken("IN-14", Place().of(value), expected, observed, level)


def judge_names(setup: Setup) -> None:
    log, key = setup.log, setup.camera.key
    lacking = []
    if not key.value("FriendlyName"):
        lacking.append("FriendlyName")
    if not key.value("CLSID") and not setup.is_installed and setup.categories & {*_DIRECTSHOW}:
        lacking.append("CLSID")
    if lacking:
        expected = f"{' and '.join(lacking)} on the interface key"
        setup.missing("IN-5", setup.place, expected, f"there is no {' and no '.join(lacking)}")
    for _, value in setup.named("IN-5", "FriendlyName"):
        holds = bool((string_of(value) or "").strip())
        log.check("IN-5", holds, Place().of(value), "a name", shown(value))
    for _, value in setup.named("IN-5", "CLSID"):
        holds = bool(guid_of(value))
        log.check("IN-5", holds, Place().of(value), "one GUID in braces", shown(value))
