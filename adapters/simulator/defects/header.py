"""Defects in the header of a GET reply."""

from adapters.simulator.controls.base import Answer, Control, Setting
from adapters.simulator.controls.pages import AUTO, CONTINUOUS, LOCK, MANUAL
from adapters.simulator.defects.catalogue import describes, misreports, overrides
from ksmedia.controls.extended import (
    CAPS_CANCELLABLE,
    FILTERSCOPE,
    FLAG_CANCELOPERATION,
    HEADER_SIZE,
    Header,
)
from ksmedia.status import Status

_RESERVED_BIT = 1 << 56

misreports(
    "field-of-view-version", "H-2", "FIELDOFVIEW reports Version 0", "FIELDOFVIEW", Version=0
)
misreports("torch-pin-zero", "H-3", "TORCHMODE reports PinId 0", "TORCHMODE", PinId=0)
misreports(
    "photo-rate-on-filter",
    "H-4",
    "PHOTOFRAMERATE reports the filter's PinId",
    "PHOTOFRAMERATE",
    PinId=FILTERSCOPE,
)
misreports(
    "size-without-header",
    "H-7",
    "FOCUSPRIORITY's Size counts the payload alone",
    "FOCUSPRIORITY",
    Size=8,
)
misreports(
    "focus-state-as-bit",
    "H-13",
    "FOCUSSTATE gives FOCUSED as a bit and not a number",
    "FOCUSSTATE",
    Flags=8,
)
misreports("scene-not-async", "H-18", "SCENEMODE lacks ASYNCCONTROL", "SCENEMODE", Capability=0x7FF)
misreports(
    "zoom-cancellable",
    "H-19",
    "The synchronous ZOOM claims CANCELLABLE",
    "ZOOM",
    Capability=CAPS_CANCELLABLE | 0x3,
)
misreports(
    "reserved-capability-bit",
    "H-20",
    "OIS has a private bit in the top byte of Capability",
    "OIS",
    Capability=_RESERVED_BIT | 0x3,
)
describes(
    "white-balance-cancellable",
    "H-21",
    "WHITEBALANCEMODE claims CANCELLABLE",
    "WHITEBALANCEMODE",
    timing="cancellable",
)


@overrides(
    "get-always-fails", "H-1", "CAMERAANGLEOFFSET is listed and cannot be read", "CAMERAANGLEOFFSET"
)
class GetFails(Control):
    def answer_get(self, buffer: bytes) -> bytes | int:
        return Status.GEN_FAILURE


@overrides(
    "whole-buffer-returned", "H-8", "VFR counts the caller's whole buffer as returned", "VFR"
)
class WholeBuffer(Control):
    def answer_get(self, buffer: bytes) -> bytes | int:
        answer = super().answer_get(buffer)
        return answer if isinstance(answer, int) else answer.ljust(len(buffer), b"\0")


@overrides(
    "result-never-cleared",
    "H-10",
    "A successful SET of ZOOM leaves the earlier failure in Result",
    "ZOOM",
    needs="sequence",
)
@overrides(
    "profile-result-never-cleared",
    "PC-4",
    "A successful SET of PROFILE leaves the earlier failure in Result",
    "PROFILE",
    needs="sequence",
)
class StaleResult(Control):
    def complete(self, setting: Setting | None) -> None:
        earlier = self.result
        super().complete(setting)
        self.result: int = earlier


@overrides(
    "result-cleared-by-get",
    "H-11",
    "Reading VIDEOHDR clears its Result",
    "VIDEOHDR",
    needs="sequence",
)
class ResultReadOnce(Control):
    def get(self, buffer: bytes) -> Answer:
        answer = super().get(buffer)
        self.result = 0
        return answer


@overrides(
    "result-not-written", "H-12", "METADATA leaves Result as the caller filled it", "METADATA"
)
class ResultNotWritten(Control):
    def get(self, buffer: bytes) -> Answer:
        sent = Header.unpack(buffer.ljust(HEADER_SIZE, b"\0"))
        return super().get(buffer).with_header(Result=sent.Result)


@overrides(
    "confirmation-stays-on",
    "H-14",
    "PHOTOCONFIRMATION accepts OFF and stays ON",
    "PHOTOCONFIRMATION",
)
class NeverStored(Control):
    def store(self, setting: Setting) -> None:
        pass


@overrides(
    "cancel-bit-sticks",
    "H-15",
    "EXPOSUREMODE shows the cancel bit in Flags after a cancel",
    "EXPOSUREMODE",
)
class CancelBitSticks(Control):
    def cancel(self) -> int:
        self.flags |= FLAG_CANCELOPERATION
        return super().cancel()


@overrides(
    "capability-overwritten",
    "H-17",
    "VIDEOTEMPORALDENOISING stores the caller's Capability",
    "VIDEOTEMPORALDENOISING",
)
class StoresCapability(Control):
    stored: int | None = None

    def set(self, header: Header, buffer: bytes) -> int:
        self.stored = header.Capability
        return super().set(header, buffer)

    def reported_capability(self) -> int:
        return super().reported_capability() if self.stored is None else self.stored


@overrides("capability-not-written", "H-12", "VFR leaves Capability as the caller filled it", "VFR")
class CapabilityNotWritten(Control):
    def get(self, buffer: bytes) -> Answer:
        sent = Header.unpack(buffer.ljust(HEADER_SIZE, b"\0"))
        return super().get(buffer).with_header(Capability=sent.Capability)


@overrides(
    "focus-in-every-mode",
    "H-13",
    "FOCUSMODE reads as all four modes at once, and as REGIONBASED",
    "FOCUSMODE",
)
class EveryFocusMode(Control):
    REGION_BASED = 0x1000  # in ksmedia.h, and on no page

    def reported_flags(self) -> int:
        return AUTO | MANUAL | LOCK | CONTINUOUS | self.REGION_BASED

    def reported_capability(self) -> int:
        return super().reported_capability() | self.REGION_BASED
