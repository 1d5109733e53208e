"""JUnit XML: a suite for each device, and a test for each rule and subject."""

from pathlib import Path
from xml.etree import ElementTree

from reports.record import UNCHECKED, DeviceReport, Outcome, Report, Result
from reports.text import full_text, headline, outcome_word, printable


def write_junit(report: Report, path: Path) -> None:
    root = ElementTree.Element("testsuites", name="ksconform", time=str(report.seconds))
    root.extend(_suite(report, device) for device in report.devices)
    ElementTree.indent(root)
    ElementTree.ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)


def _suite(report: Report, device: DeviceReport) -> ElementTree.Element:
    title = printable(device.title)
    suite = ElementTree.Element("testsuite", name=title)
    properties = ElementTree.SubElement(suite, "properties")
    for name, value in {"seed": str(report.seed), **report.host, **device.facts}.items():
        ElementTree.SubElement(properties, "property", name=printable(name), value=printable(value))
    suite.extend(_case(title, result) for result in device.results)
    if device.incomplete:  # or a CI system would show green for a run that never finished
        case = ElementTree.SubElement(
            suite, "testcase", classname=title, name="the run is complete"
        )
        ElementTree.SubElement(case, "error", message=printable(device.incomplete))
    kinds = {
        "tests": "testcase",
        "failures": "*/failure",
        "errors": "*/error",
        "skipped": "*/skipped",
    }
    for attribute, pattern in kinds.items():
        suite.set(attribute, str(len(suite.findall(pattern))))
    return suite


def _case(device: str, result: Result) -> ElementTree.Element:
    name = printable(f"{result.rule} {result.name} {result.subject}".strip())
    case = ElementTree.Element(
        "testcase", classname=f"{device}.{printable(result.topic)}", name=name
    )
    if result.outcome is Outcome.FAILED and not result.known:
        ElementTree.SubElement(case, "failure", message=headline(result)).text = full_text(result)
    elif result.outcome in UNCHECKED:
        reason = printable(f"{outcome_word(result)}: {result.observed}")
        ElementTree.SubElement(case, "skipped", message=reason)
    elif result.outcome is not Outcome.PASSED:
        # JUnit has no warning, and a finding must not look like a pass.
        ElementTree.SubElement(case, "skipped", message=headline(result)).text = full_text(result)
    return case
