"""When each finding came and went, and what that makes it: new, flaky, steady or fixed."""

from collections.abc import Sequence
from enum import StrEnum
from itertools import groupby, pairwise
from typing import NamedTuple

from reports.checked import Key, Seen
from reports.grouping import grouped
from reports.history.nights import Night
from reports.record import BROKEN, Result
from reports.text import subject_name

_PASSES_THAT_FIX = 3  # where a pass may be luck: the fault is intermittent, or the build unknown
_SHOWINGS_THAT_STEADY = 7  # in a row, however it came and went before
_LUCK = 0.05  # a flaky finding is fixed once its passes are less likely than this


class State(StrEnum):
    NEW = "new"
    FLAKY = "flaky"
    STEADY = "steady"
    FIXED = "fixed"


class Course(NamedTuple):
    """Nights are given by their place in the camera's history."""

    state: State
    showed: int
    checked: int  # the nights on which the rule looked
    first: int
    last: int
    came: int  # as `first`, unless it is back after a fix
    last_good: int | None  # the last pass before that
    fixed_in: int | None
    last_checked: int


class Finding(NamedTuple):
    """Of one rule, on all the subjects that showed it on the same nights."""

    latest: Result
    subjects: list[str]
    seen: tuple[Seen, ...]  # on each night
    course: Course


def findings_over(nights: Sequence[Night]) -> list[Finding]:
    """What needs attention comes first."""
    latest = {key: result for night in nights for key, result in night.checked.findings.items()}

    def rule_and_nights(key: Key) -> tuple[str, str, tuple[Seen, ...]]:
        return key[0], latest[key].outcome, tuple(night.checked.of(key) for night in nights)

    findings = []
    for (_, _, seen), keys in grouped(latest, rule_and_nights).items():
        intermittent = any(latest[key].intermittent for key in keys)
        subjects = [subject_name(subject) for _, subject in keys if subject]
        findings.append(
            Finding(latest[keys[0]], subjects, seen, _course(nights, seen, intermittent))
        )
    return sorted(findings, key=_rank)


def _rank(finding: Finding) -> tuple[int, ...]:
    course, latest = finding.course, finding.latest
    recency = course.last if course.state is State.FIXED else course.came
    return (
        list(State).index(course.state),
        -recency,
        BROKEN.index(latest.outcome),
        not latest.harmful,
    )


def _course(nights: Sequence[Night], seen: Sequence[Seen], intermittent: bool) -> Course:
    checked = [place for place, each in enumerate(seen) if each is not Seen.UNCHECKED]
    showings = [place for place in checked if seen[place] is Seen.SHOWED]
    since_first = [place for place in checked if place >= showings[0]]
    stretches = [list(places) for _, places in groupby(since_first, seen.__getitem__)]
    shows_now, latest = len(stretches) % 2 == 1, stretches[-1]
    flaky = _comes_and_goes(nights, stretches, intermittent=intermittent)
    came = showings[0] if flaky else stretches[-1 if shows_now else -2][0]
    if not shows_now:
        is_fixed = _is_fixed(nights, stretches, flaky=flaky, intermittent=intermittent)
        state = State.FIXED if is_fixed else State.FLAKY
    elif flaky and len(latest) < _SHOWINGS_THAT_STEADY:
        state = State.FLAKY
    else:
        state = State.NEW if len(latest) == 1 else State.STEADY
    before = [place for place in checked if place < came]
    # A flaky finding passes now and then on the very build that brought it.
    sound = [place for place in before if not (flaky and _same_build(nights[place], nights[came]))]
    return Course(
        state,
        showed=len(showings),
        checked=len(checked),
        first=showings[0],
        last=showings[-1],
        came=came,
        last_good=max(sound or before, default=None),
        fixed_in=_on_later_builds(nights, stretches)[0] if state is State.FIXED else None,
        last_checked=checked[-1],
    )


def _comes_and_goes(
    nights: Sequence[Night], stretches: list[list[int]], *, intermittent: bool
) -> bool:
    """`stretches` are of nights that showed it and of nights that passed, in turn."""
    gaps = stretches[1:-1:2]
    if len(gaps) > 1:
        return True
    for gap, back in zip(gaps, stretches[2:], strict=False):
        good, bad = nights[gap[-1]].build, nights[back[0]].build
        builds_explain_it = good.is_known and bad.is_known and good != bad and not intermittent
        if len(gap) < _PASSES_THAT_FIX - builds_explain_it:
            return True
    turns = list(pairwise(stretches))[::2]
    return any(_same_build(nights[showed[-1]], nights[passed[0]]) for showed, passed in turns)


def _is_fixed(
    nights: Sequence[Night], stretches: list[list[int]], *, flaky: bool, intermittent: bool
) -> bool:
    """Passes on a build that also showed the finding speak for its rarity, not for a fix."""
    passes = len(_on_later_builds(nights, stretches))
    if not flaky:
        return passes >= (_PASSES_THAT_FIX if intermittent else 1)
    rate = sum(map(len, stretches[::2])) / (sum(map(len, stretches)) - passes)
    return (1 - rate) ** passes < _LUCK


def _on_later_builds(nights: Sequence[Night], stretches: list[list[int]]) -> list[int]:
    last = nights[stretches[-2][-1]]
    return [place for place in stretches[-1] if not _same_build(last, nights[place])]


def _same_build(a: Night, b: Night) -> bool:
    return a.build.is_known and a.build == b.build
