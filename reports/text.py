"""Plain text for a result, shared by every rendering."""

import os
import re
import shlex
import unicodedata
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from ksmedia.classic.names import short_name
from ksmedia.streaming.ks import MILLISECOND
from reports.record import Coverage, DeviceReport, Level, Outcome, Result

# Control characters, text direction overrides, surrogates and the line and paragraph separators.
_HIDDEN = frozenset({"Cc", "Cf", "Cs", "Cn", "Zl", "Zp"})
_PLAIN_WORD = re.compile(r"[\w./\\:+-]+")
_MOST_LINES = 20
_SDK_PREFIXES = re.compile(r"\b(KSPROPERTY_(CAMERACONTROL_)?|KSCAMERAPROFILE_|PINNAME_)")
_WINDING_DOWN = re.compile(r"(close .*|SET pin \d+ to .*STOP|SET .*StopPhotoSequenceCapture) > ok")


def printable(text: str) -> str:
    """One line in which nothing from a device or a file can act on a terminal or break XML."""
    if text.isascii() and text.isprintable():
        return text
    return "".join(ascii(c)[1:-1] if unicodedata.category(c) in _HIDDEN else c for c in text)


def shell_word(text: str) -> str:
    if os.name != "nt":
        return shlex.quote(text)
    if _PLAIN_WORD.fullmatch(text):
        return text
    # Double quotes suit both Windows shells, unless there is something for them to expand.
    return "'" + text.replace("'", "''") + "'" if re.search(r'[$`%!"]', text) else f'"{text}"'


def headline(result: Result) -> str:
    subject = f" on {result.subject}" if result.subject else ""
    remarks = ["intermittent"] * result.intermittent + ["in the baseline"] * result.known
    remarks += ["new"] * result.new
    remark = f" ({', '.join(remarks)})" if remarks else ""
    return printable(f"{result.rule} {outcome_word(result)}{subject}: {result.name}{remark}")


def subject_name(subject: str) -> str:
    """For a list of them."""
    return _SDK_PREFIXES.sub("", short_name(subject))


def outcome_word(result: Result) -> str:
    """An informative rule judges nothing, so it does not read as a pass."""
    if result.level is Level.INFO and result.outcome is Outcome.PASSED:
        return "noted"
    return result.outcome.replace("_", " ")


def details(result: Result, folder: Path | None = None) -> list[tuple[str, str]]:
    """The labelled lines under a finding's headline. `folder` is where its report lies."""
    rerun = ""
    if result.reproduction:
        rerun = f"ksconform replay {shell_word(str((folder or Path()) / result.reproduction))}"
    also = result.also_observed
    fields = {
        "rule": [result.text],
        "at": [result.location],
        "expected": [result.expected],
        "observed": [result.observed],
        "also": [*also[:5], f"and {len(also) - 5} more" * (len(also) > 5)],
        "controls": [", ".join(short_name(each) for each in result.controls)],
        "new on": [", ".join(short_name(each) for each in result.new_controls)],
        "through": [result.layer],
        "showed": [_how_often(result)],
        "calls": _shortened(result.calls),
        "waiver": [result.waiver],
        "source": [result.source],
        "see also": list(result.see_also),
        "rerun": [rerun],
    }
    return [
        ("" if position else label, printable(line))
        for label, lines in fields.items()
        for position, line in enumerate(filter(None, lines))
    ]


def deciding_call(result: Result) -> int:
    """Its place in `calls`. A trace ends where the fault showed, but for stopping and closing."""
    places = range(len(result.calls))
    telling = (n for n in reversed(places) if not _WINDING_DOWN.fullmatch(result.calls[n]))
    return next(telling, len(places) - 1)


def distinct_titles(devices: Sequence[DeviceReport]) -> list[str]:
    return told_apart(
        [device.title for device in devices],
        [f"through {device.coverage.layer}" if device.coverage else "" for device in devices],
        [device.spec or device.facts.get("reference", "") for device in devices],
    )


def told_apart(titles: list[str], *kinds_of_mark: list[str]) -> list[str]:
    """Equal titles get those of their marks that differ, and in the end a number."""
    for marks in (*kinds_of_mark, [f"no. {place + 1}" for place in range(len(titles))]):
        marked = list(zip(titles, marks, strict=True))
        kinds = Counter(title for title, _ in set(marked))
        titles = [f"{t}, {mark}" if mark and kinds[t] > 1 else t for t, mark in marked]
    return titles


def duration_text(time: float) -> str:
    """Of a time in 100 ns."""
    milliseconds = time / MILLISECOND
    return f"{milliseconds:.3g} ms" if milliseconds < 999 else f"{milliseconds / 1000:.3g} s"


def _how_often(result: Result) -> str:
    often = result.frequency
    every_try = often and often.unit == "tries" and often.showed == often.among
    return f"in {often}" if often and not every_try else ""


def counted(number: int, one: str, many: str = "") -> str:
    return f"{number} {one if number == 1 else many or one + 's'}"


def coverage_text(seen: Coverage) -> str:
    around = f", below {' and '.join(seen.plug_ins)}" * bool(seen.plug_ins)
    return (
        f"{counted(seen.rules_passed, 'rule')} passed, {counted(seen.controls, 'control')}, "
        f"{counted(seen.frames, 'frame')} in {counted(seen.formats, 'format')} "
        f"from {counted(seen.pins, 'pin')}, through {seen.layer}{around}"
    )


def full_text(result: Result, folder: Path | None = None) -> str:
    lines = [f"  {label:<9} {text}" for label, text in details(result, folder)]
    return "\n".join([headline(result), *lines])


def _shortened(calls: tuple[str, ...]) -> list[str]:
    if len(calls) <= _MOST_LINES:
        return list(calls)
    return [f"... {len(calls) - _MOST_LINES} earlier calls", *calls[-_MOST_LINES:]]
