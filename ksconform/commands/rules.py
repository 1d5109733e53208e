"""`ksconform rules`"""

import json
from difflib import get_close_matches
from itertools import chain, groupby
from textwrap import wrap

from rich.console import Console

from conformance.engine.catalogue import Rule, catalogue, select
from ksmedia.classic.names import BY_SHORT_NAME, control_named, short_name
from ksmedia.classic.table import CLASSIC
from ksmedia.controls.model import Control
from ksmedia.errors import InputError
from reports.console import new_console, say, write_out

_INTRODUCTION = """\
# Rules

`ksconform rules --markdown` writes this page from the catalogue, and `ksconform rules ID` explains
one rule. A broken **must** fails the driver, a broken **should** warns, and **info** is only noted.
The last column says what a run needs in order to observe the rule, or why no run can.
"""
_GROUPS = ("Its own rules", "Rules that it shares with other controls", "Other rules that name it")


def show_rules(pattern: str | None, *, as_json: bool, as_markdown: bool) -> None:
    console, control = new_console(), control_named(pattern or "")
    if control:
        from ksconform.commands.control_duties import duties_of, figures_of  # it loads Hypothesis

        duties = duties_of(control)
        rules = sorted(chain(*duties), key=lambda rule: list(catalogue()).index(rule.id))
    else:
        rules = _matching(pattern)
    if as_json:
        members = ("id", "name", "level", "source", "text", "topic", "needs", "unchecked")
        listed = [{name: getattr(rule, name) for name in members} for rule in rules]
        write_out(json.dumps(listed, indent=1) + "\n")
    elif as_markdown:
        write_out(markdown(rules))
    elif control:
        say(console, control.sdk_name, "bold")
        twin = CLASSIC.get(control.name) if isinstance(control, Control) else None
        other = f"the classic control of this name is {short_name(twin.sdk_name)}" if twin else ""
        _show_fields(console, figures_of(control) | {"see also": other})
        for title, group in zip(_GROUPS, duties, strict=True):
            if group:
                say(console, title, "bold")
            for rule in group:
                _show_fields(console, {f"{rule.id:<6} {rule.level}": rule.text}, indent=14)
    elif len(rules) == 1:
        _explain(console, rules[0])
    else:
        for topic, of_topic in groupby(rules, key=lambda rule: rule.topic):
            say(console, topic, "bold")
            for rule in of_topic:
                say(console, f"  {rule.id:<6} {rule.level:<7} {rule.name}")


def _matching(pattern: str | None) -> list[Rule]:
    try:
        return select([pattern] if pattern else [])
    except InputError as error:
        similar = get_close_matches(short_name((pattern or "").upper()), BY_SHORT_NAME)
        if not similar:
            raise
        raise InputError(f"{error}. Did you mean the control {' or '.join(similar)}?") from None


def _explain(console: Console, rule: Rule) -> None:
    say(console, f"{rule.id} {rule.name} ({rule.level}, {rule.topic})", "bold")
    fields = {
        "rule": rule.text,
        "needs": rule.needs,
        "unchecked": rule.unchecked,
        "source": rule.source,
    }
    _show_fields(console, fields)


def _show_fields(console: Console, fields: dict[str, str], indent: int = 10) -> None:
    width = min(console.width, 99) - indent - 3
    for label, text in fields.items():
        lines = wrap(text, max(width, 20), break_long_words=False, break_on_hyphens=False)
        for position, line in enumerate(lines):
            say(console, f"  {'' if position else label:<{indent}} {line}")


def markdown(rules: list[Rule]) -> str:
    lines = [_INTRODUCTION]
    for topic, members in groupby(rules, key=lambda rule: rule.topic):
        lines += [f"## {topic}\n", "| Id | Level | Rule | Needs |", "|---|---|---|---|"]
        for rule in members:
            needs = f"Not checked: {rule.unchecked}." if rule.unchecked else rule.needs
            text = f"**{rule.name}.** {_cell(rule.text)}"
            lines.append(f"| [{rule.id}]({rule.source}) | {rule.level} | {text} | {_cell(needs)} |")
        lines.append("")
    return "\n".join(lines)


def _cell(text: str) -> str:
    return " ".join(text.split()).replace("\\", "\\\\").replace("|", "\\|").replace("<", "&lt;")
