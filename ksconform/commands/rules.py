"""`ksconform rules`"""

import json
from itertools import groupby
from textwrap import wrap

from rich.console import Console

from conformance.engine.catalogue import Rule, select
from reports.terminal import new_console, say, write_out

_INTRODUCTION = """\
# Rules

`ksconform rules --markdown` writes this page from the catalogue, and `ksconform rules ID` explains
one rule. A broken **must** fails the driver, a broken **should** warns, and **info** is only noted.
The last column says what a run needs in order to observe the rule, or why no run can.
"""


def show_rules(pattern: str | None, *, as_json: bool, as_markdown: bool) -> None:
    rules, console = select([pattern] if pattern else []), new_console()
    if as_json:
        members = ("id", "name", "level", "source", "text", "topic", "needs", "unchecked")
        listed = [{name: getattr(rule, name) for name in members} for rule in rules]
        write_out(json.dumps(listed, indent=1) + "\n")
    elif as_markdown:
        write_out(markdown(rules))
    elif len(rules) == 1:
        _explain(console, rules[0])
    else:
        for topic, of_topic in groupby(rules, key=lambda rule: rule.topic):
            say(console, topic, "bold")
            for rule in of_topic:
                say(console, f"  {rule.id:<6} {rule.level:<7} {rule.name}")


def _explain(console: Console, rule: Rule) -> None:
    say(console, f"{rule.id} {rule.name} ({rule.level}, {rule.topic})", "bold")
    fields = {
        "rule": rule.text,
        "needs": rule.needs,
        "unchecked": rule.unchecked,
        "source": rule.source,
    }
    for label, text in fields.items():
        for position, line in enumerate(
            wrap(text, 86, break_long_words=False, break_on_hyphens=False)
        ):
            say(console, f"  {'' if position else label:<10} {line}")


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
