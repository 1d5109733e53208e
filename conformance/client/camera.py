"""The camera as a rule sees it, for the length of one case."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from adapters.seam import Ability
from adapters.transcript import transcript
from conformance.client.classic import ClassicControls
from conformance.client.controls import Controls
from conformance.client.errors import (
    CallFailed,
    CannotLook,
    Hang,
    NotRecorded,
    NotRun,
    Symptom,
    Unsupported,
    Violation,
)
from conformance.client.facts import Survey
from conformance.client.filters import Filter
from conformance.client.link import Link
from conformance.client.pins import Pin
from ksmedia.classic.table import CLASSIC
from ksmedia.controls.settings import Reading
from ksmedia.streaming.ks import Role, State
from reports.record import Plot

_FORMATS_TRIED = 3


class Camera:
    def __init__(self, link: Link, facts: Survey, reference: str = "") -> None:
        self.link = link
        self.facts = facts
        self.filter = Filter(link, reference, self._start_video_for)
        self.controls = Controls(facts, self.filter, self.pin, self.stream)
        self.classic = ClassicControls(facts, self.filter)
        self.cited: list[str] = []  # calls of the survey on which this case rests
        self.notes: list[str] = []  # what an informative rule saw
        self.plots: list[Plot] = []  # for the report
        self.undo: list[Callable[[], object]] = []  # run last to first when the case ends
        self.other_faults: list[tuple[Violation, tuple[str, ...]]] = []  # each with its calls
        self._start = 0
        self._spans: dict[Violation, tuple[int, int | None]] = {}

    @property
    def touched(self) -> list[str]:
        """The controls that the case has set. Classic ones go by their SDK names."""
        classic = [CLASSIC[name].sdk_name for name in self.classic.touched]
        properties = [each.sdk_name for each in self.classic.touched_properties]
        return [*self.controls.touched, *classic, *properties]

    def first_reading(self, name: str) -> Reading:
        """The control as it was when the device was first met."""
        if name in self.facts.unreadable:
            self.cited += self.facts.unreadable[name][1]
        offer = self.facts.offer(name)
        self.cited += offer.evidence
        return offer.first

    @contextmanager
    def unless_explained_by(self, simpler: Callable[[], object]) -> Iterator[None]:
        """On a violation, try something simpler. Whatever ends that is reported instead."""
        try:
            yield
        except Hang:
            raise
        except Violation as found:
            self._spans.setdefault(found, (self._start, len(self.link.trace)))
            with suppress(NotRun):
                simpler()
            raise

    def start_over(self) -> None:
        """Close the filter. The calls so far are no part of what is found from here on."""
        self.filter.close()
        self._start = len(self.link.trace)

    def shown_by_calls_before(self, end: int, found: Violation) -> Violation:
        self._spans[found] = self._start, end
        return found

    def set_aside(self, found: Violation) -> None:
        """Report a fault, and go on with the case."""
        self.other_faults.append((found, self.calls_showing(found)))

    def calls_showing(self, found: Violation) -> tuple[str, ...]:
        """Without those of a simpler try that found nothing, or GETs of unconcerned controls."""
        lines = transcript(self.link.trace[slice(*self._spans.get(found, (self._start, None)))])
        concerned = {found.subject, *found.controls}
        lines = [each for each in lines[:-1] if not each.is_survey_question] + lines[-1:]
        if found.controls:
            lines = [each for each in lines if not each.is_get_of_other_than(concerned)]
        return (*self.cited, *map(str, lines))

    def pin(self, pin: int) -> Pin:
        """The pin as it is, or newly created with a cheap format."""
        if pin in self.filter.pins:
            return self.filter.pins[pin]
        if any(factory.id == pin for factory in self.facts.pins_of(Role.PHOTO)):
            self.facts.demand(Ability.PHOTOS)
        tried = self.facts.cheap_ranges(pin)[:_FORMATS_TRIED]
        undisturbed = not self.filter.pins and not self.touched
        for found in tried:
            if not self.filter.try_create(pin, found.as_format()):
                self.filter.pins[pin].has_cheap_format = True
                return self.filter.pins[pin]
        if undisturbed and any(map(self.facts.is_sound, tried)):
            observed = next(line for line in reversed(self.link.lines()) if "create" in line)
            raise CallFailed(Symptom.PIN_REFUSED, "the default format creates a pin", observed)
        raise CannotLook(f"pin {pin} could not be created")

    def _start_video_for(self, pin: int) -> None:
        """Some still pins connect, or run, only beside a running capture pin."""
        if any(factory.id == pin and factory.dependent for factory in self.facts.pins):
            self.try_to_stream(Role.CAPTURE, Role.PREVIEW)

    def try_to_stream(self, *roles: Role) -> Pin | None:
        """Run a pin for the sake of something else. Why one does not is another rule's matter."""
        for tried, factory in enumerate(self.facts.pins_of(*roles)):
            try:
                return self.run(self.pin(factory.id))
            except Hang:
                raise
            except (CannotLook, Violation):
                self.filter.close_pin(factory.id)
            except NotRecorded:
                if not tried:
                    raise
        return None

    def stream_for(self, purpose: str) -> Pin | None:
        """None without a video pin. If there is one and it does not run, nothing can be said."""
        pin = self.try_to_stream(Role.PREVIEW, Role.CAPTURE)
        if not pin and self.facts.pins_of(Role.PREVIEW, Role.CAPTURE):
            raise CannotLook(f"{purpose} may need a stream, and none could be started")
        return pin

    @property
    def running_video(self) -> list[Pin]:
        video = {factory.id for factory in self.facts.pins_of(Role.PREVIEW, Role.CAPTURE)}
        return [p for p in self.filter.pins.values() if p.id in video and p.state is State.RUN]

    @property
    def has_live_pin(self) -> bool:
        return any(pin.state > State.STOP for pin in self.filter.pins.values())

    def pin_of(self, *roles: Role) -> Pin:
        factories = self.facts.pins_of(*roles)
        if not factories:
            raise Unsupported(f"the camera has no {' or '.join(roles)} pin")
        return self.pin(factories[0].id)

    def run(self, pin: Pin) -> Pin:
        if pin.state is not State.RUN:
            pin.move(State.PAUSE)
            pin.queue_reads()
            pin.move(State.RUN)
        return pin

    def stream(self) -> Pin:
        """A running video pin."""
        running = self.running_video
        return running[0] if running else self.run(self.pin_of(Role.PREVIEW, Role.CAPTURE))
