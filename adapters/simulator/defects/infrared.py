"""Defects in face authentication and the infrared torch."""

from adapters.simulator.defects.catalogue import overrides
from adapters.simulator.defects.edits import with_control
from adapters.simulator.metadata_writer import (
    ALTERNATING,
    SUBTRACTED,
    TORCH_ALTERNATING,
    TORCH_OFF,
    TORCH_ON,
    MetadataWriter,
)
from adapters.simulator.video_pin import VideoPin
from ksmedia.streaming.ks import SECOND
from ksmedia.streaming.metadata import FrameIllumination

_FACE, _TORCH = "FACEAUTH_MODE", "IRTORCHMODE"


@overrides("illumination-missing", "FM-15", "Alternating frames do not tell their light", _FACE)
class NoIllumination(MetadataWriter):
    def tells_illumination(self) -> bool:
        return self.face_mode() != ALTERNATING and super().tells_illumination()


@overrides("face-frames-all-lit", "FM-16", "In alternating mode every frame is lit", _FACE)
class AllLit(MetadataWriter):
    def torch_mode(self) -> int:
        torch = self.settings.control(_TORCH)
        is_steered = torch and torch.times_applied
        if self.face_mode() == ALTERNATING and not is_steered:
            return TORCH_ON
        return super().torch_mode()


@overrides("torch-off-alternates", "FM-17", "The infrared torch alternates under OFF", _TORCH)
class OffAlternates(MetadataWriter):
    def torch_mode(self) -> int:
        mode = super().torch_mode()
        return TORCH_ALTERNATING if mode == TORCH_OFF else mode


@overrides("illumination-reserved-set", "FM-17", "The illumination's Reserved is 1", _TORCH)
class ReservedSet(MetadataWriter):
    def illumination(self) -> FrameIllumination:
        return super().illumination().replace(Reserved=1)


@overrides(
    "illumination-under-subtraction",
    "FM-18",
    "Frames tell their light under background subtraction",
    _FACE,
    transform=lambda spec: with_control(spec, _FACE, capability=0x1 | SUBTRACTED),
)
class ToldUnderSubtraction(MetadataWriter):
    def tells_illumination(self) -> bool:
        return self.face_mode() == SUBTRACTED or super().tells_illumination()


@overrides("illumination-on-colour-frames", "FM-18", "Colour frames tell their infrared light")
class ToldInColour(MetadataWriter):
    def tells_illumination(self) -> bool:
        return self.pin.streamed_format().is_colour or super().tells_illumination()


def _authenticates(pin: VideoPin) -> bool:
    mode = pin.settings.control(_FACE, pin.id)
    return bool(mode and mode.flags & (ALTERNATING | SUBTRACTED))


@overrides("face-stream-starts-late", "FM-19", "The face stream takes a second to start", _FACE)
class StartsLate(VideoPin):
    def start_delay(self) -> int:
        return SECOND if _authenticates(self) else super().start_delay()


@overrides("face-stream-too-slow", "FM-19", "The face stream has a third of its rate", _FACE)
class TooSlow(VideoPin):
    def frame_interval(self) -> int:
        return super().frame_interval() * (3 if _authenticates(self) else 1)
