"""Allure results: a test for each rule on each device, grouped by the rule's page."""

import hashlib
import json
import uuid
from datetime import datetime
from pathlib import Path

from allure_commons import model2
from allure_commons.logger import AllureFileLogger

from reports.record import FINDINGS, DeviceReport, Level, Outcome, Report, Result, by_rule, worst
from reports.text import full_text, headline, outcome_word, printable

_SEVERITY = {Level.MUST: "critical", Level.SHOULD: "normal", Level.INFO: "trivial"}
_STATUS = {Outcome.FAILED: "failed", Outcome.BENCH_FAULT: "broken", Outcome.PASSED: "passed"}
_CATEGORIES = [
    {"name": "Broken musts", "matchedStatuses": ["failed"]},
    {"name": "Bench faults", "matchedStatuses": ["broken"]},
    *(
        {"name": name, "matchedStatuses": ["skipped"], "messageRegex": rf"^\S+ {word}\b[\s\S]*"}
        for name, word in (
            ("Warnings", "warned"),
            ("Waived", "waived"),
            ("Known from the baseline", "failed"),
            ("Not run", "not run"),
        )
    ),
]


def _labels(result: Result, device: str) -> dict[str, str]:
    topic = printable(result.topic)
    return {
        "parentSuite": printable(device),
        "suite": topic,
        "epic": topic,
        "severity": _SEVERITY[result.level],
    }


def _shown(results: list[Result]) -> list[Result]:
    return [result for result in results if result.outcome in (*FINDINGS, Outcome.WAIVED)]


def decorate_current_test(results: list[Result], text: str, device: str) -> None:
    """Give the test that allure-pytest is recording what `write_allure` would give it."""
    import allure  # only under pytest

    for lead in (_shown(results) or results)[:1]:
        allure.dynamic.title(f"{lead.rule} {lead.name}")
        allure.dynamic.description(text)
        allure.dynamic.link(lead.source, name="Microsoft's page")
        for name, value in _labels(lead, device).items():
            allure.dynamic.label(name, value)
    for result in _shown(results):
        allure.attach(full_text(result), headline(result), allure.attachment_type.TEXT)


def write_allure(report: Report, folder: Path) -> None:
    logger = AllureFileLogger(folder)
    started = (
        int(datetime.fromisoformat(report.started).timestamp() * 1000) if report.started else 0
    )
    for device, identity in zip(report.devices, _identities(report), strict=True):
        for results in by_rule(device.results).values():
            logger.report_result(_test(logger, device, identity, results, started))
    (folder / "categories.json").write_text(json.dumps(_CATEGORIES, indent=1), encoding="ascii")
    (folder / "environment.properties").write_text(_environment(report), encoding="ascii")


def _identities(report: Report) -> list[str]:
    """What stays the same for a camera from night to night, and from build to build."""
    names = [f"{d.host}/{d.title}/{d.facts.get('reference', '')}" for d in report.devices]
    return [f"{name}/{names[:position].count(name)}" for position, name in enumerate(names)]


def _test(
    logger: AllureFileLogger,
    device: DeviceReport,
    identity: str,
    results: list[Result],
    started: int,
) -> model2.TestResult:
    lead = min(results, key=lambda r: (list(Outcome).index(r.outcome), r.known))
    history = hashlib.sha256(f"{identity}/{lead.rule}".encode()).hexdigest()[:32]
    test = model2.TestResult(
        uuid=str(uuid.uuid4()),
        historyId=history,
        testCaseId=history,
        name=printable(f"{lead.rule} {lead.name}"),
        fullName=printable(f"{identity}/{lead.rule}"),
        status=_status(lead),
        start=started,
        stop=started,
        labels=[model2.Label(name, value) for name, value in _labels(lead, device.title).items()],
        links=[model2.Link("link", lead.source, "Microsoft's page")],
    )
    if worst(results) is not Outcome.PASSED:
        message = (
            full_text(lead) if _shown([lead]) else f"{headline(lead)}: {printable(lead.observed)}"
        )
        test.statusDetails = model2.StatusDetails(message=message)
    for result in results:
        note = f" ({result.observed})" if result.observed and not _shown([result]) else ""
        name = f"{result.subject or result.name}: {outcome_word(result)}, {result.examples} cases"
        test.steps.append(
            model2.TestStepResult(name=printable(name + note), status=_status(result))
        )
    for result in _shown(results):
        source = f"{uuid.uuid4()}-attachment.txt"
        logger.report_attached_data(full_text(result), source)
        test.attachments.append(model2.Attachment(headline(result), source, "text/plain"))
    return test


def _status(result: Result) -> str:
    return "skipped" if result.known else _STATUS.get(result.outcome, "skipped")


def _environment(report: Report) -> str:
    facts = {"ksconform": report.suite_version, "verdict": report.verdict.value, **report.host}
    if report.seed is not None:
        facts |= {"depth": report.depth, "seed": str(report.seed)}
    for number, device in enumerate(report.devices, start=1):
        prefix = f"device{number}" if len(report.devices) > 1 else "device"
        own = {
            "": device.title,
            ".hardware ids": ", ".join(device.hardware_ids),
            ".incomplete": device.incomplete,
        }
        own |= {f".{name}": fact for name, fact in device.facts.items()}
        facts |= {prefix + name: fact for name, fact in own.items() if fact}
    return "".join(f"{_key(name)}={_escaped(fact)}\n" for name, fact in facts.items())


def _key(name: str) -> str:
    return "".join(c if c.isascii() and (c.isalnum() or c in ".-") else "_" for c in name)


def _escaped(text: str) -> str:
    """Java properties: ASCII, with \\u escapes."""
    return json.dumps(printable(text))[1:-1].replace('\\"', '"')
