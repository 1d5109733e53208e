"""Every rule's id, level, wording and source, from the TOML files of the topics.

Loading it imports neither pytest nor Hypothesis, so `rules` and `lint` start quickly.
"""

import hashlib
import re
from collections import Counter
from fnmatch import fnmatchcase
from functools import cache
from importlib.metadata import entry_points
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, NamedTuple

import msgspec
from msgspec import Meta, Struct

from adapters.seam import Ability
from ksmedia.classic.names import control_named, short_name
from ksmedia.classic.table import CLASSIC_BY_SDK_NAME
from ksmedia.controls.table import BY_SDK_NAME
from ksmedia.errors import InputError
from ksmedia.toml_files import read_toml
from reports.record import FINDINGS, Level, Outcome, Result

TOPICS = Path(__file__).parents[1] / "rules"


class Rule(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    id: Annotated[str, Meta(pattern=r"^[A-Z][A-Z0-9]*-[0-9]+\Z")]
    name: str
    level: Level
    text: str
    needs: str = ""  # what a run must have in order to observe the rule
    unchecked: str = ""  # why no run checks it; such a rule has no test
    source: str = ""
    topic: str = ""
    subject: str = ""  # of a fault that it owns, where the fault names none
    owns: tuple[str, ...] = ()  # the client's symptoms that break it
    restates: tuple[str, ...] = ()  # general rules that it replaces, for its subject
    yields_to: tuple[str, ...] = ()  # rules whose fault, where it is found, breaks this one too
    elsewhere_yields_to: tuple[str, ...] = ()  # the same, for what other rules come upon
    on_control_page: bool = False  # each control's own page states it
    pages: dict[str, str] = {}  # the page that states it for a control, where that is another
    should_for: tuple[str, ...] = ()  # the controls whose pages only recommend it
    plug_in_excuses: bool = False  # a driver and its Device MFT may have a way of their own
    one_cause: bool = False  # drivers do this in one place, so all controls make one finding
    uses: tuple[Ability, ...] | None = None  # of the adapter; None: as its topic does
    harmful: bool = False  # its fault hangs, corrupts memory or lasts, so reports put it first
    of_the_driver: bool = True  # False: passing it shows nothing about a driver

    def result(
        self,
        outcome: Outcome,
        subject: str = "",
        *,
        examples: int = 0,
        expected: str = "",
        observed: str = "",
        location: str = "",
    ) -> Result:
        source, own_pages = self.source, tuple[str, ...]()
        if control := BY_SDK_NAME.get(subject):
            source = self.pages.get(control.name) or (
                control.source if self.on_control_page else source
            )
            own_pages = tuple(page for page in control.sources if page != source)
        elif classic := CLASSIC_BY_SDK_NAME.get(subject):
            source = classic.source if self.on_control_page else source
            own_pages = (classic.source,) * (classic.source != source)
        return Result(
            rule=self.id,
            name=self.name,
            topic=self.topic,
            level=self.level_for(subject),
            subject=subject,
            outcome=outcome,
            examples=examples,
            text=self.text if outcome in FINDINGS else "",
            expected=expected,
            observed=observed,
            source=source,
            see_also=own_pages if outcome in FINDINGS else (),
            location=location,
            harmful=self.harmful and outcome in FINDINGS,
        )

    def level_for(self, subject: str) -> Level:
        return Level.SHOULD if short_name(subject) in self.should_for else self.level

    def when_broken(self, subject: str = "") -> Outcome:
        return Outcome.FAILED if self.level_for(subject) is Level.MUST else Outcome.WARNED


class _Topic(Struct, forbid_unknown_fields=True):
    topic: str
    rules: list[Rule]
    order: int = 1000  # after the built-in topics
    source: str = ""
    needs: str = ""
    subject: str = ""
    uses: tuple[Ability, ...] = ()
    of_the_driver: bool = True


class RulePackage(NamedTuple):
    """Another package's rules: a module of checks, and the TOML file of its name beside it."""

    module: str
    file: Path


@cache
def rule_packages() -> list[RulePackage]:
    packages = []
    for entry in sorted(entry_points(group="ksconform.rules"), key=lambda entry: entry.name):
        spec = find_spec(entry.module)
        if not spec or not spec.origin:
            raise InputError(f"the rules '{entry.name}' name no module: {entry.module}")
        packages.append(RulePackage(entry.module, Path(spec.origin).with_suffix(".toml")))
    return packages


@cache
def catalogue() -> dict[str, Rule]:
    """All rules by id, in reading order. A rule inherits its topic's source and needs."""
    files = [*TOPICS.glob("*/*.toml"), *(each.file for each in rule_packages())]
    topics = [read_toml(file, _Topic) for file in files]
    ids = Counter(rule.id for topic in topics for rule in topic.rules)
    if repeated := [rule for rule, count in ids.items() if count > 1]:
        raise InputError(f"two installed rules have the id {repeated[0]}")
    return {
        rule.id: msgspec.structs.replace(
            rule,
            topic=topic.topic,
            text=re.sub(r"\s+", " ", rule.text).strip(),
            source=rule.source or topic.source,
            subject=rule.subject or topic.subject,
            uses=topic.uses if rule.uses is None else rule.uses,
            of_the_driver=topic.of_the_driver
            and rule.of_the_driver
            and rule.level is not Level.INFO,
            needs="" if rule.unchecked else rule.needs or topic.needs,
        )
        for topic in sorted(topics, key=lambda topic: topic.order)
        for rule in topic.rules
    }


def digest() -> str:
    """Of every rule's id, level and wording."""
    rules = [(rule.id, rule.level, rule.text) for rule in catalogue().values()]
    return hashlib.sha256(msgspec.json.encode(rules)).hexdigest()


def one_cause_rules() -> set[str]:
    return {rule.id for rule in catalogue().values() if rule.one_cause}


def select(patterns: list[str]) -> list[Rule]:
    """The rules whose id or name matches one of these globs; with no glob, all."""
    rules = list(catalogue().values())
    chosen: set[str] = set()
    for pattern in patterns or ["*"]:
        matches = {
            rule.id
            for rule in rules
            if fnmatchcase(rule.id, pattern.upper()) or fnmatchcase(rule.name, pattern.lower())
        }
        if not matches:
            listing = (
                f"rules {pattern}` lists that control's"
                if control_named(pattern)
                else "rules` lists them"
            )
            raise InputError(f"no rule matches '{pattern}'; `ksconform {listing}")
        chosen |= matches
    return [rule for rule in rules if rule.id in chosen]
