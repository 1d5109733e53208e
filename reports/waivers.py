"""Waivers: findings that a team has accepted, for a reason and until a date."""

from collections.abc import Collection
from datetime import date
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated

import msgspec
from msgspec import Meta, Struct

from ksmedia.classic.names import short_name
from ksmedia.errors import InputError
from ksmedia.toml_files import read_toml
from reports.record import FINDINGS, DeviceReport, Outcome, Report, Result, verdict_of

FORMAT = 1


class Waiver(Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    rule: str
    reason: Annotated[str, Meta(pattern=r"\S")]
    expires: date  # the last day on which it holds
    subject: str = ""
    hardware_id: str = ""

    def covers(self, device: DeviceReport, result: Result) -> bool:
        subjects = (result.subject.casefold(), short_name(result.subject).casefold())
        hardware = [each.casefold() for each in device.hardware_ids]
        return (
            result.outcome in FINDINGS
            and self.rule.upper() == result.rule
            and (not self.subject or self.subject.casefold() in subjects)
            and (not self.hardware_id or self.hardware_id.casefold() in hardware)
        )

    def __str__(self) -> str:
        return " ".join(filter(None, (self.rule, self.subject, self.hardware_id)))


class _File(Struct, forbid_unknown_fields=True):
    format: int = FORMAT
    waivers: list[Waiver] = []


def read_waivers(path: Path) -> list[Waiver]:
    file = read_toml(path, _File)
    if file.format > FORMAT:
        raise InputError(f"{path} has waiver format {file.format}: upgrade ksconform to read it")
    return file.waivers


def apply_waivers(
    report: Report, waivers: list[Waiver], rules: Collection[str], today: date
) -> None:
    """Mark what is waived, and say which waivers are expired, unused or misspelt."""
    used = set()
    for device in report.devices:
        for position, result in enumerate(device.results):
            covering = [w for w in waivers if w.expires >= today and w.covers(device, result)]
            if not covering and result.controls:
                covering = _for_each_control(device, result, waivers, today)
            used.update(covering)
            if covering:
                reason = f"{covering[0].reason} (until {covering[0].expires})"
                device.results[position] = msgspec.structs.replace(
                    result, outcome=Outcome.WAIVED, waiver=reason
                )
    report.notices += [_complaint(report, w, rules, today) for w in waivers if w not in used]
    report.verdict = verdict_of(report.devices)


def _for_each_control(
    device: DeviceReport, result: Result, waivers: list[Waiver], today: date
) -> list[Waiver]:
    """A finding is waived too where it is on every control that it lists."""
    parts = [msgspec.structs.replace(result, subject=control) for control in result.controls]
    found = [[w for w in waivers if w.expires >= today and w.covers(device, p)] for p in parts]
    return [waiver for covering in found for waiver in covering] if all(found) else []


def _complaint(report: Report, waiver: Waiver, rules: Collection[str], today: date) -> str:
    if waiver.rule.upper() not in rules:
        return (
            f"Misspelt waiver: no rule has the id {waiver.rule}{_hint(waiver.rule.upper(), rules)}"
        )
    if waiver.expires < today:
        return f"Expired waiver: {waiver} ended on {waiver.expires}"
    results = [
        r for device in report.devices for r in device.results if r.rule == waiver.rule.upper()
    ]
    subjects = {short_name(result.subject) for result in results}
    subject = short_name(waiver.subject)
    if subject and results and subject.casefold() not in map(str.casefold, subjects):
        hint = _hint(subject, subjects)
        return f"Unused waiver: {waiver.rule} has no subject {waiver.subject}{hint}"
    return f"Unused waiver: no finding matches {waiver}"


def _hint(word: str, known: Collection[str]) -> str:
    similar = get_close_matches(word, known, n=1)
    return f"; did you mean {similar[0]}?" if similar else ""
