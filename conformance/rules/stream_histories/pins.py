"""The pins of a history: creating and moving them, past those that are in their way."""

from collections.abc import Callable
from functools import partial

from conformance.client.errors import BenchFault, CannotLook
from conformance.client.triggers import advertises_trigger
from conformance.rules.common.camera import Camera
from conformance.rules.stream_histories.offered import default_format
from conformance.rules.stream_histories.promises import BrokenPromise, Fault
from conformance.rules.stream_histories.stream import Stream
from ksmedia.status import IN_USE, status_name
from ksmedia.streaming.ks import Role, State
from ksmedia.streaming.ranges import Format, Proposal


class Pins:
    def __init__(self, camera: Camera) -> None:
        self.streams: dict[int, Stream] = {}
        self.one_at_a_time = False  # the camera has shown that its pins are in each other's way
        self.attempted: dict[int, Proposal] = {}  # each pin's latest format, taken or not
        self.of_profile: dict[int, Format] | None = None  # the selected one's pins and formats
        self._camera = camera
        self._formats: dict[int, list[Format]] = {}  # that each pin has had
        self._has_trigger: dict[int, bool] = {}
        self._source = next((p.id for p in camera.facts.pins_of(Role.CAPTURE, Role.PREVIEW)), None)

    def is_photo(self, pin: int) -> bool:
        return self._camera.facts.pins[pin].role is Role.PHOTO

    def has_trigger(self, pin: int) -> bool:
        if pin not in self._has_trigger:
            self._has_trigger[pin] = advertises_trigger(self._camera, pin)
        return self._has_trigger[pin]

    @property
    def running_video(self) -> list[Stream]:
        return [s for s in self.streams.values() if s.is_flowing and not self.is_photo(s.pin.id)]

    def get(self, pin: int) -> Stream:
        """As it is, or newly created."""
        return self.streams.get(pin) or self.create(pin, default_format(self._camera.facts, pin))

    def create(self, pin: int, wanted: Proposal) -> Stream:
        camera = self._camera
        self.close(pin)
        self._make_way_for(pin)
        self.attempted[pin] = wanted
        is_triggered = self.is_photo(pin) and self.has_trigger(pin)
        create = partial(camera.filter.try_create, pin, self._format(wanted))
        if status := self._past_contention(pin, create):
            observed = f"creation gave {status_name(status)}: on pin {pin}"
            expected = f"{self._format(wanted)} creates a pin"
            raise BrokenPromise(Fault.CREATION_REFUSED, pin, expected, observed, status)
        created = camera.filter.pins[pin]
        self.streams[pin] = Stream(camera.link, created, wanted, is_triggered=is_triggered)
        self._note_format(pin)
        return self.streams[pin]

    def set_format(self, pin: int, wanted: Proposal) -> None:
        stream = self.move(pin, State.STOP)
        self.attempted[pin] = wanted
        change = partial(stream.pin.try_set_format, self._format(wanted))
        if status := self._past_contention(pin, change):
            raise stream.refused(Fault.FORMAT_REFUSED, "a format change in STOP", status)
        stream.wanted, stream.was_reformatted = wanted, True
        self._note_format(pin)

    def move(self, pin: int, goal: State) -> Stream:
        stream = self.get(pin)
        if goal < stream.pin.state:
            self._close_dependents(pin)
        elif goal > stream.pin.state:
            self._make_way_for(pin)
        while (state := stream.pin.state) is not goal:
            step = State(state + (1 if goal > state else -1))
            if status := self._past_contention(pin, partial(stream.step_to, step)):
                what = f"the step from {state.name} to {step.name}"
                raise stream.refused(Fault.STATE_REFUSED, what, status)
        return stream

    def raise_to(self, pin: int, least: State) -> Stream:
        return self.move(pin, max(self.get(pin).pin.state, least))

    def run(self, pin: int) -> Stream:
        """A pin that is not running yet gets its reads first."""
        stream = self.raise_to(pin, State.PAUSE)
        if stream.pin.state is not State.RUN:
            stream.queue()
        return self.move(pin, State.RUN)

    def close(self, pin: int, *, abruptly: bool = False) -> None:
        if pin in self.streams:
            self._close_dependents(pin)
            if not abruptly:
                self.move(pin, State.STOP)
            self._camera.filter.close_pin(pin, stop=False)
            del self.streams[pin]

    def close_all(self) -> None:
        for pin in list(self.streams):
            self.close(pin)

    def is_left_out(self, pin: int) -> bool:
        """By the selected profile."""
        needed = {pin, self._source_of(pin)} - {None}
        return self.of_profile is not None and not needed <= self.of_profile.keys()

    def forget(self) -> None:
        """The filter has been closed."""
        self.streams.clear()

    def _format(self, wanted: Proposal) -> Format:
        if self.of_profile and wanted.range.pin in self.of_profile:
            return self.of_profile[wanted.range.pin]
        return self._camera.facts.range(wanted.range).changed(wanted).as_format()

    def _note_format(self, pin: int) -> None:
        self._formats.setdefault(pin, []).append(self.streams[pin].pin.format)
        self.streams[pin].follows(self._formats[pin])

    def _source_of(self, pin: int) -> int | None:
        """The video pin from which a dependent still pin takes its pictures."""
        return self._source if self._camera.facts.pins[pin].dependent else None

    def _close_dependents(self, pin: int) -> None:
        for other in [each for each in self.streams if self._source_of(each) == pin]:
            self.close(other)

    def _others(self, pin: int) -> list[int]:
        return [each for each in self.streams if each not in (pin, self._source_of(pin))]

    def _make_way_for(self, pin: int) -> None:
        for other in self._others(pin) if self.one_at_a_time else ():
            self.close(other)
        if (source := self._source_of(pin)) is not None:
            self.run(source)

    def _past_contention(self, pin: int, request: Callable[[], int]) -> int:
        """A driver may be short of resources for two pins. Then the others make way."""
        status = self._status_of(request)
        if status in IN_USE and self._others(pin):
            for other in self._others(pin):
                self.close(other)
            status = self._status_of(request)
        if status in IN_USE and self._source_of(pin) is not None:
            raise CannotLook(f"pin {pin} does not work while another pin exists")
        if status not in IN_USE:
            self._camera.link.rule_out_bench(status)
        return status

    def _status_of(self, request: Callable[[], int]) -> int:
        """The client takes "in use" for contention or the bench, but a history can cause it too."""
        try:
            return request()
        except (CannotLook, BenchFault):
            status = self._camera.link.trace[-1].answer.status
            if status not in IN_USE:
                raise
            return status
