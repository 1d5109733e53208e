"""Findings as SARIF 2.1.0, which code review tools show on the lines of a pull request."""

import os
import re
from pathlib import Path
from typing import Any
from urllib.parse import quote

import msgspec

from reports.record import BROKEN, DeviceReport, Level, Report, Result
from reports.text import printable

_SCHEMA = (
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
)
_LINK_SYNTAX = re.compile(r"(\\*)([\[\]])")


def write_sarif(report: Report, path: Path) -> None:
    found = [(d, r) for d in report.devices for r in d.results if r.outcome in BROKEN]
    rules = {result.rule: _rule(result) for _, result in found}
    has_baseline = any(result.known for _, result in found)
    results = [
        _result(device, result)
        | {"ruleIndex": list(rules).index(result.rule)}
        | ({"baselineState": "unchanged" if result.known else "new"} if has_baseline else {})
        for device, result in found
    ]
    driver = {"name": "ksconform", "version": report.suite_version, "rules": list(rules.values())}
    run = {"tool": {"driver": driver}, "results": results}
    log = {"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}
    path.write_bytes(msgspec.json.format(msgspec.json.encode(log), indent=1) + b"\n")


def _rule(result: Result) -> dict[str, Any]:
    return {
        "id": result.rule,
        "name": result.name,
        "shortDescription": {"text": result.name.replace("-", " ")},
        "fullDescription": _text(result.text),
        "help": _text(f"{result.text} See {result.source}"),
        "helpUri": result.source,
    }


def _result(device: DeviceReport, result: Result) -> dict[str, Any]:
    subject = ", ".join(filter(None, (device.name, result.subject)))
    also = "".join(f" Also {each}." for each in result.also_observed)
    message = f"{subject}: expected {result.expected}; observed: {result.observed}.{also}"
    waivers = [{"kind": "external", "justification": printable(result.waiver)}]
    return {
        "ruleId": result.rule,
        "level": "error" if result.level is Level.MUST else "warning",
        "message": _text(message),
        "locations": _locations(result.location or device.facts.get("declared at", "")),
        "suppressions": waivers if result.waiver else [],
    }


def _text(text: str) -> dict[str, str]:
    """In a SARIF message, brackets make a link and braces a placeholder."""
    plain = _LINK_SYNTAX.sub(r"\1\1\\\2", printable(text))
    return {"text": plain.replace("{", "{{").replace("}", "}}")}


def _locations(location: str) -> list[dict[str, Any]]:
    file, _, line = location.rpartition(":")
    if not file or not line.isdecimal():
        return []
    place = {"artifactLocation": _artifact(Path(file)), "region": {"startLine": int(line)}}
    return [{"physicalLocation": place}]


def _artifact(file: Path) -> dict[str, str]:
    """Review tools match paths from the repository's root, wherever the command ran."""
    file = file.resolve()
    checkouts = (folder for folder in file.parents if os.path.lexists(folder / ".git"))
    root = next(checkouts, Path.cwd().resolve())
    if not file.is_relative_to(root):
        return {"uri": file.as_uri()}
    return {"uri": quote(os.fsencode(file.relative_to(root).as_posix())), "uriBaseId": "%SRCROOT%"}
