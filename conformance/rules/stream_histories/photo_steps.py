"""The steps of a photo pin, in the order of the pages' state machine."""

from conformance.client.errors import CannotLook
from conformance.client.per_frame import PerFrame
from conformance.client.triggers import Trigger, trigger
from conformance.rules.common.camera import Camera
from conformance.rules.stream_histories.pins import Pins
from conformance.rules.stream_histories.promises import Fault
from conformance.rules.stream_histories.stream import IN_THE_MAKING, Sequence, Stream
from ksmedia.controls import extended
from ksmedia.controls.per_frame import pack_settings
from ksmedia.controls.settings import Setting
from ksmedia.controls.table import SUBMODE_VARIABLE
from ksmedia.status import Status
from ksmedia.streaming.ks import State
from strategies.stream_steps import PhotoMode

NORMAL = PhotoMode()


class PhotoSteps:
    def __init__(self, camera: Camera, pins: Pins) -> None:
        self._mode = NORMAL
        self._attempted = NORMAL  # the latest mode, taken or not
        self._camera = camera
        self._pins = pins
        offer = camera.facts.offers.get("PHOTOMODE")
        self._sequence_pin = offer.route.pin if offer else None
        self._is_known = not offer or not (offer.first.flags or camera.controls.touched)

    def forget(self) -> None:
        """The mode may or may not outlast the filter's handle."""
        self._is_known &= self._mode == self._attempted == NORMAL
        self._mode = self._attempted = NORMAL

    def mode_of(self, pin: int, *, attempted: bool = False) -> PhotoMode:
        if pin != self._sequence_pin:
            return NORMAL
        return self._attempted if attempted and self._attempted.sequence else self._mode

    def prepare(self, pin: int) -> None:
        """Before any step on a pin, so that a new handle's photo pin is in normal mode."""
        if pin == self._sequence_pin and not self._is_known:
            controls = self._camera.controls
            if controls.get("PHOTOMODE").flags and controls.set(self._setting(NORMAL)):
                raise CannotLook("the photo mode could not be put back to NORMAL")
            self._is_known = True

    def set_mode(self, pin: int, mode: PhotoMode) -> None:
        """With warm start, Windows prepares a sequence in PAUSE. A driver may insist on STOP."""
        if pin != self._sequence_pin:
            raise CannotLook(f"pin {pin} has no photo modes")
        stream = self._pins.get(pin)
        self.stop(pin)
        self._pins.move(pin, min(stream.pin.state, State.PAUSE))
        self._attempted = mode
        what, status = self._send(mode)
        if status and stream.pin.state is not State.STOP:
            self._pins.move(pin, State.STOP)
            what, status = self._send(mode)
        if status:
            raise stream.refused(Fault.PHOTO_REQUEST_REFUSED, what, status)
        self._mode = mode
        stream.forget_framing()

    def _send(self, mode: PhotoMode) -> tuple[str, int]:
        camera = self._camera
        if mode.frames and (status := PerFrame(camera).set(pack_settings([()] * mode.frames))):
            return "a SET of per-frame settings", status
        if not (status := camera.controls.set(self._setting(mode))):
            reading = camera.controls.get("PHOTOMODE")
            submode = reading.body(extended.PhotoMode).SubMode
            variable = bool(reading.flags) and submode == SUBMODE_VARIABLE
            if (bool(reading.flags), variable) != (mode.sequence, bool(mode.frames)):
                status = reading.header.Result or Status.GEN_FAILURE
        return "a SET of PHOTOMODE", status

    def _setting(self, mode: PhotoMode) -> Setting:
        first = self._camera.facts.offer("PHOTOMODE").first.body(extended.PhotoMode)
        most = first.MaxHistoryFrames
        submode = SUBMODE_VARIABLE * bool(mode.frames)
        payload = extended.PhotoMode(min(mode.history, most), most, submode)
        return Setting.of("PHOTOMODE", int(mode.sequence), payload)

    def set_per_frame(self, pin: int, frames: int) -> None:
        """Outside a variable sequence nothing is promised of them, except that they do no harm."""
        if self.mode_of(pin).frames:
            self.set_mode(pin, PhotoMode(True, frames=frames) if frames else NORMAL)
        elif frames:
            PerFrame(self._camera).set(pack_settings([()] * frames))
        if not frames:
            PerFrame(self._camera).clear()

    def trigger(self, pin: int) -> None:
        if self.mode_of(pin).sequence:
            self.set_mode(pin, NORMAL)
        if self._pins.has_trigger(pin):
            self._single(self._pins.move(pin, State.RUN))

    def _single(self, stream: Stream) -> bool:
        """A driver may refuse a trigger while it owes a photo, or has no buffer for one."""
        stream.poll()
        status = trigger(self._camera, stream.pin.id, Trigger.SINGLE)
        if status and stream.pin.pending and not stream.spare:
            raise stream.refused(Fault.PHOTO_REQUEST_REFUSED, "a trigger", status)
        stream.spare += not status
        stream.triggers += not status
        return not status

    def start(self, pin: int) -> Stream:
        if not self.mode_of(pin).sequence:
            self.set_mode(pin, PhotoMode(sequence=True))
        stream = self._pins.run(pin)
        stream.poll()
        if stream.sequence is Sequence.CAPTURING:
            return stream
        self.stop(pin)
        stream.queue()
        if "PHOTOTRIGGERTIME" in self._camera.facts.offers:
            times = [each.latest_time for each in self._pins.streams.values()]
            time = extended.Value(max(1, *times))
            self._camera.controls.set(Setting.of("PHOTOTRIGGERTIME", 1, time))
        if status := trigger(self._camera, pin, Trigger.START):
            raise stream.refused(Fault.PHOTO_REQUEST_REFUSED, "the start trigger", status)
        stream.sequence, stream.length, stream.taken = Sequence.CAPTURING, self._mode.frames, 0
        stream.is_triggered = True
        return stream

    def stop(self, pin: int) -> None:
        stream = self._pins.streams.get(pin)
        if not stream or stream.sequence is Sequence.READY:
            return
        if stream.pin.state is not State.RUN:  # it takes no trigger there
            self._pins.move(pin, State.STOP)
            return
        stream.poll()
        status = trigger(self._camera, pin, Trigger.STOP)
        if status and stream.sequence is Sequence.CAPTURING and not stream.length:
            raise stream.refused(Fault.PHOTO_REQUEST_REFUSED, "the stop trigger", status)
        if status and stream.sequence is not Sequence.OVER:
            self._pins.move(pin, State.STOP)
        elif stream.sequence is not Sequence.OVER:
            stream.spare += stream.pin.pending + IN_THE_MAKING
        stream.sequence = Sequence.READY

    def read(self, pin: int, count: int) -> bool:
        """Whether there was a way to ask for a photo."""
        if self.mode_of(pin).sequence:
            stream = self.start(pin)
            if stream.length:
                stream.take(stream.length + stream.spare, "a variable sequence")
            else:
                stream.take(count, "a photo sequence")
            return True
        stream = self._pins.run(pin)
        stream.poll()
        stream.queue()
        if not self._pins.has_trigger(pin) or not self._single(stream):
            return False
        stream.take(1, "a triggered photo")
        return True
