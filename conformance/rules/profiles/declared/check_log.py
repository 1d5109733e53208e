"""What the static rules looked at, found, and could not see."""

from collections import Counter, defaultdict
from typing import NamedTuple

from msgspec.structs import replace

from conformance.engine.catalogue import catalogue
from ksmedia import registry
from ksmedia.registry import Location, RegistryKey, RegistryValue
from reports.record import Level, Outcome, Result

_MAX_SHOWN = 300
_KIND_NAMES = {kind: name for name, kind in vars(registry).items() if name.startswith("REG_")}


class Place(NamedTuple):
    subject: str = ""
    origin: Location | None = None

    def below(self, name: str, origin: Location | None = None) -> "Place":
        return Place(f"{self.subject}\\{name}" if self.subject else name, origin or self.origin)

    def of(self, child: RegistryKey | RegistryValue) -> "Place":
        return self.below(child.name, child.origin)


class CheckLog:
    def __init__(self, *, lacks_base: str = "") -> None:
        self.lacks_base = lacks_base  # the reason
        self._looked: Counter[str] = Counter()
        self._findings: dict[str, list[Result]] = defaultdict(list)
        self._unseen: dict[str, str] = {}
        self._notes: dict[str, str] = {}

    def looked(self, rule: str, things: int = 1, note: str = "") -> None:
        self._looked[rule] += things
        if note:
            self._notes[rule] = note

    def check(self, rule: str, holds: bool, place: Place, expected: str, observed: str) -> bool:
        if holds:
            self.looked(rule)
        else:
            self.broken(rule, place, expected, observed)
        return holds

    def broken(
        self, rule_id: str, place: Place, expected: str, observed: str, level: Level | None = None
    ) -> None:
        """`level` is for a case that the rule's wording weighs otherwise than the rest."""
        rule = replace(catalogue()[rule_id], level=level) if level else catalogue()[rule_id]
        self._findings[rule_id].append(
            rule.result(
                rule.when_broken(),
                _shortened(place.subject),
                examples=1,
                expected=_shortened(expected),
                observed=_shortened(observed),
                location=str(place.origin or ""),
            )
        )

    def missing(self, rule: str, place: Place, expected: str, observed: str) -> None:
        """Something is not there, which is a fault only if the base INF was read too."""
        if self.lacks_base:
            self.cannot_see(rule, f"{observed}, but {self.lacks_base}")
        else:
            self.broken(rule, place, expected, observed)

    def cannot_see(self, rule: str, reason: str) -> None:
        self._unseen.setdefault(rule, reason)

    def found(self, *rules: str) -> bool:
        return any(rule in self._findings for rule in rules)

    def results(self, rule_id: str) -> list[Result]:
        """Empty where the rule met nothing to look at."""
        rule, examples = catalogue()[rule_id], self._looked[rule_id]
        if self.found(rule_id):
            return list(self._findings[rule_id])
        if reason := self._unseen.get(rule_id):
            return [rule.result(Outcome.NOT_OBSERVABLE, observed=_shortened(reason))]
        note = _shortened(self._notes.get(rule_id, ""))
        return [rule.result(Outcome.PASSED, examples=examples, observed=note)] if examples else []


def values_in_force(key: RegistryKey) -> dict[str, RegistryValue]:
    """By name in lower case, without the overwritten values that a file's key keeps."""
    values: dict[str, RegistryValue] = {}
    for value in key.values:
        values.setdefault(value.name.casefold(), value)
    return values


def text_of(value: RegistryValue | None) -> str | None:
    if value and value.kind == registry.REG_SZ and isinstance(value.data, str):
        return value.data
    return None


def dword_of(value: RegistryValue | None) -> int | None:
    if value and value.kind == registry.REG_DWORD and isinstance(value.data, int):
        return value.data
    return None


def shown(value: RegistryValue) -> str:
    data = f"'{value.data}'" if isinstance(value.data, str) else value.data
    return f"{_KIND_NAMES.get(value.kind, f'registry type {value.kind}')} {data}"


def _shortened(text: str) -> str:
    return text if len(text) <= _MAX_SHOWN else text[: _MAX_SHOWN - 3] + "..."
