"""Judging a driver package from its files alone."""

from collections.abc import Sequence
from pathlib import Path

from conformance.engine.catalogue import Rule, catalogue
from conformance.rules.packages.habits import report_once
from conformance.rules.packages.installation import NEEDS_DEVICE, PACKAGE_RULES, Installation
from conformance.rules.profiles.declared import STATIC_RULES, Declarations
from conformance.rules.profiles.declared.listing import profile_lines
from ksmedia.guids import guid_name
from ksmedia.packages.package import read_package
from ksmedia.profiles.structures import ProfileSources
from ksmedia.registry import CameraInterface
from reports.record import DeviceReport, Outcome, Result

NOT_FOLLOWED = "not followed"


def lint(paths: Sequence[Path]) -> list[DeviceReport]:
    """A report for each camera of the package, with every profile and package rule."""
    cameras = read_package(paths)
    topics = {catalogue()[rule_id].topic for rule_id in STATIC_RULES + PACKAGE_RULES}
    rules = [rule for rule in catalogue().values() if rule.topic in topics]
    devices = [
        _report(camera, tuple(other for other in cameras if other is not camera), rules)
        for camera in cameras
    ]
    report_once(devices)
    return devices


def judged(sources: ProfileSources, rules: Sequence[str]) -> list[Result]:
    """The results of static rules, with no device."""
    return _results([catalogue()[rule] for rule in rules], sources, Declarations(sources))


def _report(
    camera: CameraInterface, others: tuple[CameraInterface, ...], rules: list[Rule]
) -> DeviceReport:
    sources = ProfileSources(camera, others)
    declarations = Declarations(sources)
    facts = {
        "reference": camera.reference,
        "categories": ", ".join(map(guid_name, camera.categories + camera.also_under)),
        "declared at": str(camera.origin or ""),
        NOT_FOLLOWED: _not_followed(camera),
    }
    return DeviceReport(
        name=camera.name,
        facts={name: fact for name, fact in facts.items() if fact},
        profiles=declarations.summaries,
        profile_lines=profile_lines(declarations),
        results=_results(rules, sources, declarations),
    )


def _results(rules: list[Rule], sources: ProfileSources, declared: Declarations) -> list[Result]:
    installation = Installation(sources, declared)
    results = []
    for rule in rules:
        if rule.id in STATIC_RULES:
            results += declared.results(rule.id)
        elif rule.id in PACKAGE_RULES:
            results += installation.results(rule.id)
        else:
            reason = rule.unchecked or NEEDS_DEVICE
            results.append(rule.result(Outcome.NOT_OBSERVABLE, observed=reason))
    return results


def _not_followed(camera: CameraInterface) -> str:
    parts = (
        f"{directive} may add {what}"
        for install in camera.installs
        for directive, what in (
            (install.hidden.interfaces, "categories, interface values and profiles"),
            (install.hidden.hardware, "hardware values"),
            (install.hidden.software, "files and COM classes"),
        )
        if directive
    )
    return "; ".join(dict.fromkeys(parts))
