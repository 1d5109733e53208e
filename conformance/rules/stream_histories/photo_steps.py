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
from ksmedia.streaming.ks import SECOND, State
from strategies.stream_steps import PhotoMode

NORMAL = PhotoMode()
_WARM_UP = 3 * SECOND


class PhotoSteps:
    def __init__(self, camera: Camera, pins: Pins) -> None:
        self._mode = NORMAL
        self._attempted = NORMAL  # the latest mode, taken or not
        self._is_warm = self._has_per_frame = False
        self._camera = camera
        self._pins = pins
        offer = camera.facts.offers.get("PHOTOMODE")
        self._sequence_pin = offer.route.pin if offer else None
        self._is_known = not offer or not (offer.first.flags or camera.controls.touched)

    def forget(self) -> None:
        """The mode may or may not outlast the filter's handle."""
        self._is_known &= self._mode == self._attempted == NORMAL
        self._mode = self._attempted = NORMAL
        self._is_warm = False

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

    def leave_sequence_mode(self) -> None:
        """With the pin closed."""
        if self._sequence_pin is not None:
            self.forget()
            self.prepare(self._sequence_pin)

    def set_mode(self, pin: int, mode: PhotoMode) -> None:
        """In STOP or, as Windows does with warm start, in PAUSE. That a driver may refuse."""
        if pin != self._sequence_pin:
            raise CannotLook(f"pin {pin} has no photo modes")
        stream = self._pins.get(pin)
        self.stop(pin)
        is_warm = stream.pin.state >= State.PAUSE and self._warm_start(pin)
        self._pins.move(pin, State.PAUSE if is_warm else State.STOP)
        self._attempted = mode
        what, status = self._send(mode)
        if status and stream.pin.state is not State.STOP:
            self._pins.move(pin, State.STOP)
            what, status = self._send(mode)
        if status:
            raise stream.refused(Fault.PHOTO_REQUEST_REFUSED, what, status)
        self._mode = mode
        stream.forget_framing()

    def _warm_start(self, pin: int) -> bool:
        """Enable it, if the pin has it."""
        camera = self._camera
        offer = camera.facts.offers.get("WARMSTART")
        if not self._is_warm and offer and offer.route.pin == pin:
            enable = Setting.of("WARMSTART", 1, b"")
            sent = camera.controls.send(enable)
            self._is_warm = not sent.status and camera.controls.signalled(sent, _WARM_UP)
        return self._is_warm

    def _set_frames(self, frames: int) -> int:
        self._has_per_frame = bool(frames)
        per_frame = PerFrame(self._camera)
        return per_frame.set(pack_settings([()] * frames)) if frames else per_frame.clear()

    def _send(self, mode: PhotoMode) -> tuple[str, int]:
        camera = self._camera
        if mode.frames and (status := self._set_frames(mode.frames)):
            return "a SET of per-frame settings", status
        if mode.sequence and not mode.frames and self._has_per_frame:
            self._set_frames(0)  # a sequence with per-frame settings is always a variable one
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
        """In normal mode nothing is promised of them, except that they do no harm."""
        mode = self.mode_of(pin)
        if frames and mode.sequence:
            self.set_mode(pin, PhotoMode(True, frames=frames))
            return
        if mode.frames:
            self.set_mode(pin, NORMAL)
        self._set_frames(frames)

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
        stream.started(self._mode.frames)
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
                stream.take_variable()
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
