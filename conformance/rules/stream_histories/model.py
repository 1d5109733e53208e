"""Takes the steps of a history, and raises BrokenPromise where a driver leaves the pages."""

from adapters import calls
from conformance.client.errors import CannotLook
from conformance.client.photos import select_profile
from conformance.rules.common.camera import Camera
from conformance.rules.frames.together import formats_for
from conformance.rules.stream_histories.photo_steps import PhotoSteps
from conformance.rules.stream_histories.pins import Pins
from conformance.rules.stream_histories.stream import Stream
from ksmedia.controls.model import Timing
from ksmedia.controls.settings import Setting
from ksmedia.controls.state import as_setting
from ksmedia.controls.table import BY_NAME
from ksmedia.profiles.structures import ProfileKey
from ksmedia.streaming.ks import MILLISECOND, SECOND, State
from strategies import stream_steps as steps
from strategies.stream_steps import PinStep, Step

_QUIET_INTERVALS = 2
_USUAL_START = 400 * MILLISECOND
_FRAMES_FOR_A_RATE = 3


def _is_for_sequences(step: Step) -> bool:
    """A profile may bar them, which the rules on its claims judge."""
    return isinstance(step, steps.SetMode | steps.SetPerFrame | steps.StartSequence)


class Model:
    def __init__(self, camera: Camera) -> None:
        self.pins = Pins(camera)
        self.photos = PhotoSteps(camera, self.pins)
        self.profile: ProfileKey | None = None
        self._camera = camera
        self._start_time = 0
        self._has_streamed = False

    def take(self, step: Step) -> bool:
        """Whether it demanded frames."""
        if isinstance(step, steps.OnPin):
            if self.pins.is_left_out(step.pin) or (self.profile and _is_for_sequences(step)):
                return False
            self.photos.prepare(step.pin)
        match step:
            case steps.Read(pin, frames) if self.pins.is_photo(pin):
                return self.photos.read(pin, frames)
            case steps.Read(pin, frames):
                self._read_video(self.pins.run(pin), frames)
                return True
            case steps.SetControl(setting):
                self._set(setting)
            case steps.SelectProfile(profile):
                self._select(profile)
            case steps.Wait():
                self._wait()
            case steps.Reopen(abruptly):
                self._camera.filter.abandon() if abruptly else self._camera.filter.close()
                self.pins.forget()
                self.photos.forget()
                if self.profile:  # it may or may not outlast the handle
                    self._select(self.profile)
            case _:
                self._take_on_pin(step)
        return False

    def _take_on_pin(self, step: PinStep) -> None:
        pins, photos = self.pins, self.photos
        match step:
            case steps.Create(pin, wanted):
                pins.create(pin, wanted)
            case steps.SetFormat(pin, wanted):
                pins.set_format(pin, wanted)
            case steps.Move(pin, state):
                pins.move(pin, state)
            case steps.Close(pin, abruptly):
                pins.close(pin, abruptly=abruptly)
            case steps.Queue(pin, just_one):
                stream = pins.raise_to(pin, State.PAUSE)
                stream.poll()
                stream.queue(just_one=just_one)
            case steps.Drain(pin):
                self._drain(pins.move(pin, State.RUN))
            case steps.CancelReads(pin):
                pins.move(pin, State.RUN).pin.drop_reads()
            case steps.SetMode(pin, mode):
                photos.set_mode(pin, mode)
            case steps.SetPerFrame(pin, frames):
                photos.set_per_frame(pin, frames)
            case steps.TriggerPhoto(pin):
                photos.trigger(pin)
            case steps.StartSequence(pin):
                photos.start(pin)
            case steps.StopSequence(pin):
                photos.stop(pin)

    def _select(self, profile: ProfileKey | None) -> None:
        camera = self._camera
        first = camera.facts.offer("PROFILE").first
        self.pins.close_all()
        self.photos.leave_sequence_mode()
        if profile:
            select_profile(camera, profile)
        elif self.profile and camera.controls.set(as_setting(first)):
            raise CannotLook("the profile could not be put back")
        self.profile = profile
        self.pins.of_profile = dict(formats_for(camera, profile)) if profile else None

    def _read_video(self, stream: Stream, count: int) -> None:
        stream.poll()  # frames from before this step do not show that it still runs
        # A photo's confirmation is a frame out of turn.
        has_photos = any(map(self.pins.is_photo, self.pins.streams))
        timed = stream.was_reformatted and stream.wanted.interval and not has_photos
        frames = stream.take(max(count, _FRAMES_FOR_A_RATE) if timed else count, "video")
        self._has_streamed = True
        if timed:
            stream.check_rate(frames)
        self._start_time = max(self._start_time, min(stream.start_time, SECOND))

    def _drain(self, stream: Stream) -> None:
        """No frame is demanded: a driver may wait for as many reads as its framing asks for."""
        while stream.pin.pending and stream.poll(self._quiet_time(stream)):
            pass

    def _quiet_time(self, stream: Stream) -> int:
        """Long enough for frames to come, if the pin is going to send any."""
        started = stream.running_since + (self._start_time or _USUAL_START)
        starting = started - self._camera.link.now if stream.pin.state is State.RUN else 0
        return max(starting, 0) + _QUIET_INTERVALS * stream.interval

    def _wait(self) -> None:
        link, streams = self._camera.link, list(self.pins.streams.values())
        for stream in streams:
            stream.poll()
        silent = [each for each in streams if each.pin.pending and each.is_quiet]
        until = link.now + max(map(self._quiet_time, silent or streams), default=0)
        for stream in silent or streams:
            while link.now < until and (pending := stream.pin.pending):
                frames = stream.poll(until - link.now)
                if not frames and stream.pin.pending == pending:
                    break  # it timed out, whether or not the adapter's clock moved
                if frames and stream in silent:
                    stream.queue()  # it may have been in flight: see whether more follow
                    until = max(until, link.now + _QUIET_INTERVALS * stream.interval)
        self._idle(until - link.now)
        for stream in streams:
            stream.poll()

    def _idle(self, duration: int) -> None:
        """With no read to wait for, an event that nothing signals lets the time pass."""
        camera = self._camera
        routes = (offer.route for offer in camera.facts.offers.values())
        route = next(
            (r for r in routes if r.control.timing is not Timing.SYNC and not r.on_pin_handle), None
        )
        if duration > 0 and route:
            event = camera.filter.event(camera.filter.handle, route.control.id)
            if event.handle:
                camera.link.send(calls.WaitEvent(event.handle, duration))

    def _set(self, setting: Setting) -> None:
        """Whether the SET works is for the rules on controls. Here it must only do no harm."""
        camera, control = self._camera, BY_NAME[setting.control]
        route = camera.facts.offer(control.name).route
        barring = camera.facts.pins_of(*control.barred.roles) if control.barred else []
        if (
            any(p.id in self.pins.streams and self.pins.get(p.id).pin.state for p in barring)
            or ((control.wants_stream or route.only_streaming) and not self.pins.running_video)
            or (route.on_pin_handle and route.pin not in self.pins.streams)
            # Its pins may never stream for us, and some settings need a stream to be put back.
            or (camera.facts.plug_ins and not self._has_streamed)
        ):
            return
        camera.controls.signalled_if_accepted(camera.controls.send(setting))
