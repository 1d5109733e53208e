"""Judging a driver package from its files alone."""

from collections.abc import Sequence
from pathlib import Path

from conformance.engine.catalogue import Rule, catalogue
from conformance.rules.profiles.declared.declarations import STATIC_RULES, Declarations
from conformance.rules.profiles.declared.listing import profile_lines
from ksmedia.guids import guid_name
from ksmedia.packages.package import read_package
from ksmedia.profiles.structures import ProfileSources
from ksmedia.registry import CameraInterface
from reports.record import DeviceReport, Outcome, Result


def lint(paths: Sequence[Path]) -> list[DeviceReport]:
    """A report for each camera of the package, with every profile rule."""
    cameras = read_package(paths)
    topics = {catalogue()[rule_id].topic for rule_id in STATIC_RULES}
    rules = [rule for rule in catalogue().values() if rule.topic in topics]
    return [_report(camera, cameras, rules) for camera in cameras]


def _report(
    camera: CameraInterface, cameras: tuple[CameraInterface, ...], rules: list[Rule]
) -> DeviceReport:
    others = tuple(other for other in cameras if other is not camera)
    declarations = Declarations(ProfileSources(camera, others))
    facts = {
        "reference": camera.reference,
        "categories": ", ".join(map(guid_name, camera.categories)),
        "declared at": str(camera.origin or ""),
    }
    return DeviceReport(
        name=camera.name,
        facts={name: fact for name, fact in facts.items() if fact},
        profiles=declarations.summaries,
        profile_lines=profile_lines(declarations),
        results=[result for rule in rules for result in _results(rule, declarations)],
    )


def _results(rule: Rule, declarations: Declarations) -> list[Result]:
    if rule.id in STATIC_RULES:
        return declarations.results(rule.id)
    reason = rule.unchecked or "it needs a device, and lint reads only files"
    return [rule.result(Outcome.NOT_OBSERVABLE, observed=reason)]
