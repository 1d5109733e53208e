"""A camera's history, as both the terminal and the page give it."""

from collections import Counter

from reports.builds import build_names
from reports.history.findings import Course, State, findings_over
from reports.history.nights import Camera
from reports.history.trends import MEASURES, Trend, trends_over
from reports.text import counted


class History:
    def __init__(self, camera: Camera) -> None:
        self.title, self.nights = camera
        self.findings = findings_over(self.nights)
        self.trends = {each.heading: trends_over(self.nights, each) for each in MEASURES}
        states = Counter(finding.course.state for finding in self.findings)
        self.states = {state: states[state] for state in State}
        self._builds = build_names([night.build for night in self.nights])
        self._runs_a_day = Counter(night.started.date() for night in self.nights)

    def when(self, place: int) -> str:
        """In UTC. A day with several runs needs the time too."""
        time = self.nights[place].started
        return f"{time:%Y-%m-%d %H:%M}" if self._runs_a_day[time.date()] > 1 else f"{time:%Y-%m-%d}"

    def build(self, place: int) -> str:
        return self._builds[self.nights[place].build]

    @property
    def extent(self) -> str:
        builds = {night.build for night in self.nights if night.checked}
        span = " to ".join(dict.fromkeys((self.when(0), self.when(-1))))
        return f"{counted(len(self.nights), 'run')} of {counted(len(builds), 'build')}, {span} UTC"

    def caveats(self, course: Course) -> list[str]:
        """Why the columns prove less than they seem to."""
        caveats = []
        if course.last_good is not None:
            good = self.nights[course.last_good]
            later = self.nights[course.came]
            if good.build == later.build and good.build.is_known:
                caveats.append("the same build passed before")
            if good.depth != later.depth:
                caveats.append(f"it passed at depth {good.depth} and showed at {later.depth}")
        if course.last_checked < len(self.nights) - 1:
            caveats.append(f"not checked since {self.when(course.last_checked)}")
        return caveats

    def step_text(self, trend: Trend) -> str:
        if not trend.step:
            return ""
        place, before = trend.step
        was = trend.measure.spell(before)
        return f"was {was} before build {self.build(place)}, {self.when(place)}"
