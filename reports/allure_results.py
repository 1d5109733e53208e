"""Allure results: a test for each rule on each device, grouped by the rule's page."""

import hashlib
import json
import uuid
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

from allure_commons import model2
from allure_commons.logger import AllureFileLogger

from reports.record import BROKEN, DeviceReport, Level, Outcome, Report, Result, by_rule
from reports.text import full_text, headline, outcome_word, printable

_SEVERITY = {Level.MUST: "critical", Level.SHOULD: "normal", Level.INFO: "trivial"}
_STATUS = {Outcome.FAILED: "failed", Outcome.BENCH_FAULT: "broken", Outcome.PASSED: "passed"}
_LINK_NAME = "Source of the rule"
# A message starts with the rule's id and its outcome, or with what allure-pytest puts first.
_MESSAGE_START = r"^(XFAIL )?\S+ "
_CATEGORIES = [
    {"name": "Failed musts", "matchedStatuses": ["failed"]},
    {"name": "Bench faults", "matchedStatuses": ["broken"]},
    *(
        {
            "name": name,
            "matchedStatuses": ["skipped"],
            "messageRegex": rf"{_MESSAGE_START}{word}\b[\s\S]*",
        }
        for name, word in (
            ("Warnings", "warned"),
            ("Waived", "waived"),
            ("Known from the baseline", "failed"),
            ("Bench faults", "bench fault"),
            ("Not run", "not run"),
            ("Not observable", "not observable"),
            ("Unsupported", "unsupported"),
        )
    ),
]


def decorate_current_test(results: list[Result], text: str, device: str) -> None:
    """Give the test that allure-pytest is recording what `write_allure` would give it."""
    import allure  # only under pytest

    for lead in (_shown(results) or results)[:1]:
        allure.dynamic.title(_title(lead))
        allure.dynamic.description(text)
        for link in _links(lead):
            allure.dynamic.link(link.url, name=link.name)
        for label in _labels(device, lead.topic, lead.level):
            allure.dynamic.label(label.name, label.value)
    for result in _shown(results):
        allure.attach(full_text(result), headline(result), allure.attachment_type.TEXT)


def write_allure(report: Report, folder: Path) -> None:
    """`folder` lies beside the report, from which the recordings of failures are attached."""
    logger = AllureFileLogger(folder)
    started = datetime.fromisoformat(report.started) if report.started else datetime.now(UTC)
    # Rules are not timed. Allure sorts by start, so a millisecond each keeps them in order.
    starts = count(int(started.timestamp() * 1000))
    for device, identity in zip(report.devices, _identities(report), strict=True):
        tests = [_unfinished(device, identity)] if device.incomplete else []
        for results in by_rule(device.results).values():
            tests.append(_rule_test(device, identity, results))
            tests[-1].attachments = _attach(logger, results, folder.parent)
        for test in tests:
            test.start = test.stop = next(starts)
            logger.report_result(test)
    write_allure_context(report, folder)


def write_allure_context(report: Report, folder: Path) -> None:
    """The environment and the categories, which allure-pytest does not write."""
    # Allure 2 reads categories.json. Allure 3 reads categories only from its --config file.
    config = {
        "name": "ksconform",
        "categories": {"rules": [each | {"groupByMessage": False} for each in _CATEGORIES]},
    }
    files = {
        "environment.properties": _environment(report),
        "categories.json": json.dumps(_CATEGORIES, indent=1),
        "allurerc.json": json.dumps(config, indent=1),
    }
    for name, text in files.items():
        (folder / name).write_text(text, encoding="ascii")


def _identities(report: Report) -> list[str]:
    """What stays the same for a camera from night to night, and from build to build."""
    names = [f"{d.title} {d.facts.get('reference', '')}".strip() for d in report.devices]
    twins = [names[:position].count(name) for position, name in enumerate(names)]
    return [f"{name} #{n + 1}" if n else name for name, n in zip(names, twins, strict=True)]


def _new_test(identity: str, key: str, name: str, status: str) -> model2.TestResult:
    full_name = printable(f"{identity}: {key}")
    history = hashlib.sha256(full_name.encode()).hexdigest()[:32]
    return model2.TestResult(
        uuid=str(uuid.uuid4()),
        historyId=history,
        testCaseId=history,  # Allure 3 derives its history from this one
        name=name,
        fullName=full_name,
        status=status,
    )


def _unfinished(device: DeviceReport, identity: str) -> model2.TestResult:
    """Without it, a run that ended early would show only passes and skips."""
    test = _new_test(identity, "run", "the run is complete", "broken")
    test.labels = _labels(device.title, "The run", Level.MUST)
    test.statusDetails = model2.StatusDetails(message=printable(device.incomplete))
    return test


def _rule_test(device: DeviceReport, identity: str, results: list[Result]) -> model2.TestResult:
    results = sorted(results, key=lambda r: (list(Outcome).index(r.outcome), r.known))
    lead = results[0]
    test = _new_test(identity, lead.rule, _title(lead), _status(lead))
    test.labels = _labels(device.title, lead.topic, lead.level)
    test.links = _links(lead)
    test.steps = [model2.TestStepResult(name=_step(r), status=_status(r)) for r in results]
    if _shown([lead]):
        test.statusDetails = model2.StatusDetails(message=full_text(lead), flaky=lead.intermittent)
    elif lead.outcome is not Outcome.PASSED:
        message = f"{headline(lead)}: {printable(lead.observed)}"
        test.statusDetails = model2.StatusDetails(message=message)
    return test


def _attach(logger: AllureFileLogger, results: list[Result], out: Path) -> list[model2.Attachment]:
    contents: list[tuple[str, bytes]] = []
    for result in _shown(results):
        contents.append((headline(result), full_text(result).encode()))
        if (recording := out / result.reproduction).is_file():
            contents.append((recording.name, recording.read_bytes()))
    attachments = []
    for name, content in contents:
        source = f"{uuid.uuid4()}-attachment.txt"
        logger.report_attached_data(content, source)
        attachments.append(model2.Attachment(name, source, "text/plain"))
    return attachments


def _shown(results: list[Result]) -> list[Result]:
    return [result for result in results if result.outcome in BROKEN]


def _title(result: Result) -> str:
    return printable(f"{result.rule} {result.name}")


def _labels(device: str, topic: str, level: Level) -> list[model2.Label]:
    labels = {"parentSuite": device, "suite": topic, "epic": topic, "severity": _SEVERITY[level]}
    return [model2.Label(name, printable(value)) for name, value in labels.items()]


def _links(result: Result) -> list[model2.Link]:
    on_the_web = result.source.startswith(("http://", "https://"))
    return [model2.Link("link", printable(result.source), _LINK_NAME)] if on_the_web else []


def _step(result: Result) -> str:
    cases = f", {result.examples} cases" * (result.examples > 1)
    note = f" ({result.observed})" * bool(result.observed)
    return printable(f"{result.subject or result.name}: {outcome_word(result)}{cases}{note}")


def _status(result: Result) -> str:
    return "skipped" if result.known else _STATUS.get(result.outcome, "skipped")


def _environment(report: Report) -> str:
    """Allure shows the first few entries and cuts long keys, so the build comes first."""
    facts = {"verdict": report.verdict.value}
    for number, device in enumerate(report.devices, start=1):
        prefix = f"{number}." * (len(report.devices) > 1)
        own = {
            "device": device.title,
            "incomplete": device.incomplete,
            "driver version": device.facts.get("driver version", ""),
            "hardware ids": ", ".join(device.hardware_ids),
            **device.facts,
        }
        facts |= {prefix + name: fact for name, fact in own.items() if fact}
    run = {"ksconform": report.suite_version, **report.host}
    if report.seed is not None:
        run |= {"depth": report.depth, "seed": str(report.seed)}
    run |= {f"notice {number}": notice for number, notice in enumerate(report.notices, start=1)}
    facts |= {name: fact for name, fact in run.items() if name not in facts}
    return "".join(f"{_key(name)}={_escaped(fact)}\n" for name, fact in facts.items())


def _key(name: str) -> str:
    return "".join(c if c.isascii() and (c.isalnum() or c in ".-") else "_" for c in name)


def _escaped(text: str) -> str:
    """Java properties: ASCII, with \\u escapes."""
    return json.dumps(printable(text))[1:-1].replace('\\"', '"')
