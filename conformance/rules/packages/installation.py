"""What the package rules make of one camera."""

from collections.abc import Sequence

from conformance.engine.catalogue import catalogue
from conformance.rules.packages.camera_setup import NEEDS_INF, Key, Setup
from conformance.rules.packages.categories import judge_categories, judge_class, judge_names
from conformance.rules.packages.device_mfts import judge_device_mfts
from conformance.rules.packages.face_authentication import judge_face_profile
from conformance.rules.packages.orientation import judge_orientation
from conformance.rules.packages.sensor_groups import judge_sensor_group
from conformance.rules.packages.streams import Pin, judge_streams
from conformance.rules.packages.switches import judge_switches
from conformance.rules.profiles.declared import Declarations
from conformance.rules.profiles.declared.check_log import CheckLog
from ksmedia.profiles.structures import ProfileSources
from reports.record import Outcome, Result

NEEDS_DEVICE = "it needs a device, and lint reads only files"

# What the camera lacks when a rule has nothing to judge.
_ABSENT = {
    f"IN-{number}": what
    for numbers, what in {
        (1, 2, 3, 5, 21, 30): "the interface key is empty",
        (4,): "it is no colour camera",
        (6,): "no single Device MFT is named",
        (7, 8): "no chain of Device MFTs is named",
        (9,): "no single Device MFT is named beside a chain",
        (10, 11, 12, 13): "no Device MFT of the vendor is in effect",
        (14,): "it is no custom media source",
        (15, 16, 18): "it is in no sensor group",
        (17,): "it lists no categories for a sensor group",
        (19, 20, 22): "no sensor orientation is in effect",
        (23, 24): "SensorCameraMode is not set",
        (25, 26): "none of these switches is set",
        (27,): "no value turns metadata on for a pin",
        (28,): "it has no custom shutter image",
        (29,): "it names no companion app",
        (31,): "the driver does not offer FACEAUTH_MODE",
        (32,): "it has no face authentication profile",
    }.items()
    for number in numbers
}
PACKAGE_RULES = tuple(sorted(_ABSENT, key=lambda rule: int(rule.removeprefix("IN-"))))
_ON_HARDWARE_KEY = ("IN-23", "IN-24", "IN-26")
_ON_PINS = ("IN-3", "IN-22", "IN-27")


class Installation:
    def __init__(
        self, sources: ProfileSources, declared: Declarations, pins: Sequence[Pin] | None = None
    ) -> None:
        """Without `pins` there is no device, only files."""
        self._log = CheckLog()
        self._setup = setup = Setup(sources.interface, self._log) if sources.interface else None
        if not setup:
            return
        judge_class(setup)
        judge_categories(setup, declared)
        judge_names(setup)
        judge_device_mfts(setup)
        judge_sensor_group(setup, sources.others)
        judge_orientation(setup)
        judge_switches(setup)
        judge_face_profile(setup, sources, declared, pins)
        if pins is None:
            for rule in _ON_PINS:
                self._log.cannot_see(rule, NEEDS_DEVICE)
        else:
            judge_streams(setup, pins)

    def results(self, rule_id: str) -> list[Result]:
        """One result a finding, or else a single one that says how the rule fared."""
        if results := self._log.results(rule_id):
            return list(dict.fromkeys(results))
        closed = self._closed_route(rule_id)
        outcome = Outcome.NOT_OBSERVABLE if closed else Outcome.UNSUPPORTED
        return [catalogue()[rule_id].result(outcome, observed=closed or _ABSENT[rule_id])]

    def _closed_route(self, rule_id: str) -> str:
        setup = self._setup
        if not setup:
            return "the camera's registry key was not read"
        if rule_id == "IN-1":
            return NEEDS_INF if setup.is_installed else setup.gap()
        if rule_id == "IN-28" and not setup.gap():
            return setup.gap(Key.SOFTWARE)
        return setup.gap(Key.HARDWARE if rule_id in _ON_HARDWARE_KEY else Key.INTERFACE)
