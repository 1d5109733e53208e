"""Calls and their answers as lines that a driver developer can read, with SDK names."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import lru_cache

from adapters import calls
from adapters.calls import Answer, Call, Exchange
from adapters.transcript_classic import classic_line
from ksmedia import guids
from ksmedia.classic.table import ClassicControl
from ksmedia.controls.extended import FILTERSCOPE, HEADER_SIZE, Header
from ksmedia.controls.model import Control
from ksmedia.controls.per_frame import PerFrameHeader, spell_frames, unpack_settings
from ksmedia.controls.settings import spell_setting
from ksmedia.controls.table import BY_ID
from ksmedia.errors import MalformedError
from ksmedia.status import NEEDS_ROOM, REMOVED, UNSUPPORTED, Status, status_name
from ksmedia.streaming import ks
from ksmedia.streaming.ranges import Format, walk_ranges

_PROPERTY_NAMES: dict[object, tuple[str, type[IntEnum]]] = {
    guids.KSPROPSETID_Pin: ("PIN", ks.PinProperty),
    guids.KSPROPSETID_Connection: ("CONNECTION", ks.ConnectionProperty),
    guids.PROPSETID_VIDCAP_VIDEOCONTROL: ("VIDEOCONTROL", ks.VideoControlProperty),
    guids.KSPROPERTYSETID_PerFrameSettingControl: ("PERFRAMESETTING", ks.PerFrameProperty),
}
_TRIGGERS = {
    ks.KS_VideoControlFlag_Trigger: "Trigger",
    ks.KS_VideoControlFlag_StartPhotoSequenceCapture: "StartPhotoSequenceCapture",
    ks.KS_VideoControlFlag_StopPhotoSequenceCapture: "StopPhotoSequenceCapture",
}
_FRAMES_SPELT = 4


@dataclass
class Line:
    asked: str
    answered: str
    control: Control | ClassicControl | None = None
    at: int = 0
    is_set: bool = False
    frames_of: int = 0  # the pin's handle, on a line that sums up reads
    frame_times: list[int] = field(default_factory=list)
    empty_reads: int = 0

    def __str__(self) -> str:
        return f"{self.asked} > {self.answered}"

    @property
    def is_survey_question(self) -> bool:
        """One that only learns what pins there are."""
        about_pins = self.asked.startswith(("GET PIN_", "GET VIDEOCONTROL_CAPS"))
        return about_pins and "DATAINTERSECTION" not in self.asked

    def is_get_of_other_than(self, subjects: Collection[str]) -> bool:
        other = self.control is not None and self.control.sdk_name not in subjects
        return other and self.asked.startswith("GET")


def transcript(exchanges: Iterable[tuple[Call, Answer | None]]) -> list[Line]:
    """An event's wait joins the line of its SET, and a run of frames makes one line."""
    writer = _Writer()
    for call, answer in exchanges:
        writer.add(call, answer)
    return writer.lines


def control_of(call: Call) -> Control | None:
    if isinstance(call, (calls.Ioctl, calls.EnableEvent)):
        return _control_named_in(call.request)
    return None


@lru_cache(maxsize=1024)
def _control_named_in(request: bytes) -> Control | None:
    try:
        target = ks.Identifier.unpack(request)
    except MalformedError:
        return None
    sets = (guids.KSPROPERTYSETID_ExtendedCameraControl, guids.KSEVENTSETID_ExtendedCameraControl)
    return BY_ID.get(target.Id) if target.Set in sets else None


def fatal_request(exchanges: Sequence[Exchange]) -> tuple[Call, str] | None:
    """The request at which the device went away, and its name without any value."""
    for position, (call, answer) in enumerate(exchanges):
        if answer.status in REMOVED:
            end = position if isinstance(call, calls.IsPresent) else position + 1
            if not end or isinstance(exchanges[end - 1].call, calls.OpenFilter):
                return None
            return exchanges[end - 1].call, transcript(exchanges[:end])[-1].asked.partition(",")[0]
    return None


def milliseconds(time: float) -> str:
    return f"{round(time / ks.MILLISECOND, 1):g} ms"


class _Writer:
    def __init__(self) -> None:
        self.lines: list[Line] = []
        self._names: dict[int, str] = {}
        self._events: dict[int, Control | None] = {}
        self._reads: dict[int, int] = {}
        self._capabilities: dict[str, int] = {}

    def add(self, call: Call, answer: Answer | None) -> None:
        try:
            if classic := classic_line(call, answer):
                answered = classic.answered or _outcome(answer)
                line = Line(classic.asked, answered, classic.control, is_set=classic.is_set)
            elif answer and self._folds(call, answer):
                return
            else:
                line = self._line(call, answer)
        except (MalformedError, ValueError):
            line = Line(f"malformed {type(call).__name__}", _outcome(answer))
        line.control = line.control or control_of(call)
        line.at = answer.at if answer else 0
        self.lines.append(line)

    def _folds(self, call: Call, answer: Answer) -> bool:
        """Note what needs no line of its own."""
        ok = answer.status == Status.SUCCESS
        match call:
            case calls.EnableEvent() if ok:
                self._events[answer.handle] = control_of(call)
            case calls.QueueRead() if ok:
                self._reads[answer.handle] = call.handle
            case calls.QueueRead() if answer.status == Status.NOT_IN_ADAPTER:
                pass
            case calls.IsPresent() if ok:
                pass
            case calls.Close() if ok and call.handle not in self._names:
                pass
            case calls.Ioctl(code=ks.IOCTL_KS_PROPERTY) if self._folds_pin_call(call, answer):
                pass
            case calls.WaitEvent() if call.timeout == 0 and not (ok and self._awaits_event):
                pass
            case calls.WaitEvent() if self._awaits_event:
                last = self.lines[-1]
                took = milliseconds(answer.at - last.at)
                last.answered += f", completed in {took}" if ok else f", no event within {took}"
                last.is_set = False
            case calls.WaitRead() if not call.timeout and answer.status == Status.WAIT_TIMEOUT:
                pass
            case calls.WaitRead() if ok and len(answer.data) >= ks.StreamHeader.sizeof():
                self._add_frame(self._reads.get(call.handle, 0), answer)
            case _:
                return False
        return True

    @property
    def _awaits_event(self) -> bool:
        return bool(self.lines) and self.lines[-1].is_set

    def _folds_pin_call(self, call: calls.Ioctl, answer: Answer) -> bool:
        """A pin's steps from state to state make one line, and asking for its framing none."""
        target = ks.Identifier.unpack(call.request)
        is_connection = target.Set == guids.KSPROPSETID_Connection
        if not is_connection and target.Set != guids.KSPROPSETID_StreamInterface:
            return False
        if is_connection and target.Id == ks.ConnectionProperty.DATAFORMAT:
            return False
        if not is_connection or target.Id != ks.ConnectionProperty.STATE:
            return answer.status in (Status.SUCCESS, *NEEDS_ROOM, *UNSUPPORTED)
        start = f"SET {self._name(call.handle)} to "
        last = self.lines[-1] if self.lines else Line("", "")
        if answer.status or not last.asked.startswith(start) or last.answered != "ok":
            return False
        last.asked += f", {ks.State(int.from_bytes(call.output, 'little')).name}"
        return True

    def _add_frame(self, pin: int, answer: Answer) -> None:
        header = ks.StreamHeader.unpack(answer.data)
        if not self.lines or self.lines[-1].frames_of != pin or not pin:
            self.lines.append(Line(f"read {self._name(pin)}", "", frames_of=pin))
        line = self.lines[-1]
        times = line.frame_times
        if header.DataUsed:
            times.append(answer.at if header.time is None else header.time)
        else:
            line.empty_reads += 1
        parts = ["1 frame"] if times else []
        if len(times) > 1:
            apart = milliseconds((times[-1] - times[0]) / (len(times) - 1))
            parts = [f"{len(times)} frames, {apart} apart"]
        line.answered = ", ".join(parts + [f"{line.empty_reads} empty"] * bool(line.empty_reads))

    def _name(self, handle: int) -> str:
        return self._names.get(handle, f"handle {handle}")

    def _line(self, call: Call, answer: Answer | None) -> Line:
        outcome = _outcome(answer)
        match call:
            case calls.Ioctl(code=ks.IOCTL_KS_RESET_STATE):
                begins = int.from_bytes(call.request, "little") == ks.KSRESET_BEGIN
                phase = "begin" if begins else "end"
                return Line(f"{phase} a reset of {self._name(call.handle)}", outcome)
            case calls.Ioctl():
                return self._property(call, answer)
            case calls.OpenFilter():
                name = f"filter {call.reference}".strip()
                self._names[answer.handle if answer else 0] = name
                return Line(f"open {name}", outcome)
            case calls.CreatePin():
                name = f"pin {ks.PinConnect.unpack(call.connect).PinId}"
                self._names[answer.handle if answer else 0] = name
                wanted = Format(call.connect[ks.PinConnect.sizeof() :])
                return Line(f"create {name}, {wanted}", outcome)
            case calls.EnableEvent() | calls.WaitEvent():
                enables = isinstance(call, calls.EnableEvent)
                control = control_of(call) if enables else self._events.get(call.handle)
                verb = "enable" if enables else "wait for"
                return Line(
                    f"{verb} the event of {control.name if control else '?'}", outcome, control
                )
            case calls.QueueRead():
                return Line(f"queue a read on {self._name(call.handle)}", outcome)
            case calls.WaitRead():
                short = f"ok, {len(answer.data)} bytes" if answer and not answer.status else ""
                return Line(f"read {self._name(self._reads.get(call.handle, 0))}", short or outcome)
            case calls.Close():
                return Line(f"close {self._name(call.handle)}", outcome)
            case calls.IsPresent():
                return Line("look for the device", outcome)
            case calls.ReadProfiles():
                return Line("read the profiles", outcome)
            case calls.PublishProfiles():
                keys = "; ".join(str(profile.key) for profile in call.profiles or ())
                return Line(f"publish {keys}" if keys else "restore the profiles", outcome)

    def _property(self, call: calls.Ioctl, answer: Answer | None) -> Line:
        target = ks.Identifier.unpack(call.request)
        is_set = bool(target.Flags & ks.KSPROPERTY_TYPE_SET)
        verb = (
            "SET" if is_set else "GET" if target.Flags & ks.KSPROPERTY_TYPE_GET else "BASICSUPPORT"
        )
        reply = answer.data if answer and answer.status == Status.SUCCESS else None
        control = control_of(call)
        if control and is_set and _is_cut_short(control, call):
            asked = f"SET {control.name}, in a buffer of {call.room} bytes"
            return Line(asked, _outcome(answer), control, is_set=True)
        if control and verb != "BASICSUPPORT":
            line = _control_line(control, verb, call, reply, _outcome(answer))
            line.is_set = is_set
            buffer = call.buffer if is_set else reply or b""
            if len(buffer) >= HEADER_SIZE:
                bits = Header.unpack(buffer).Capability
                changed = bits != self._capabilities.get(control.name, bits)
                line.asked += f", Capability {bits:#x}" * (is_set and changed)
                self._capabilities[control.name] = bits
            return line
        name = control.name if control else _property_name(target)
        asked, answered = f"{verb} {name}", _outcome(answer)
        if target.Set == guids.KSPROPSETID_Pin and len(call.request) >= ks.PinRequest.sizeof():
            asked += f" pin {ks.PinRequest.unpack(call.request).PinId}"
        if name == "PIN_DATAINTERSECTION":
            asked += f", {next(walk_ranges(call.request[ks.PinRequest.sizeof() :]), '')}"
            answered = _format_text(reply) if reply else answered
        elif name == "CONNECTION_DATAFORMAT" and is_set:
            asked = f"SET the format of {self._name(call.handle)}, {Format(call.buffer)}"
        elif name == "CONNECTION_DATAFORMAT" and reply:
            answered = _format_text(reply)
        elif name == "VIDEOCONTROL_CAPS":
            asked += f" pin {ks.VideoControlMode.unpack(call.request).StreamIndex}"
        elif name == "CONNECTION_STATE" and is_set:
            state = ks.State(int.from_bytes(call.output, "little"))
            asked = f"SET {self._name(call.handle)} to {state.name}"
        elif name == "VIDEOCONTROL_MODE":
            mode = ks.VideoControlMode.unpack(call.request)
            asked += f" pin {mode.StreamIndex}, {_TRIGGERS.get(mode.Mode, hex(mode.Mode))}"
        elif name == "PERFRAMESETTING_SET" and is_set:
            asked += f", {_per_frame_text(call.buffer)}"
        elif reply and not is_set:
            small = len(reply) == 4
            answered = str(int.from_bytes(reply, "little")) if small else f"{len(reply)} bytes"
        return Line(asked if call.room or is_set else f"{asked}, size only", answered)


def _control_line(
    control: Control, verb: str, call: calls.Ioctl, reply: bytes | None, outcome: str
) -> Line:
    asked = f"{verb} {control.name}"
    if call.room < HEADER_SIZE:
        return Line(
            f"{asked}, {call.room} bytes of room" if call.room else f"{asked}, size only", outcome
        )
    sent = Header.unpack(call.buffer)
    if sent.PinId != FILTERSCOPE:
        asked += f" pin {sent.PinId}"
    if verb == "SET":
        value = spell_setting(control, sent.Flags, call.buffer[HEADER_SIZE:])
        return Line(f"{asked}, {value}{_oddities(sent, call.room, sent.PinId)}", outcome)
    junk = [name for name in ("Result", "Flags", "Capability") if getattr(sent, name)]
    asked += f", junk in the buffer's {' and '.join(junk)}" * bool(junk)
    if reply is None:
        return Line(asked, outcome)
    if len(reply) < HEADER_SIZE:
        return Line(asked, f"ok, {len(reply)} bytes")
    got = Header.unpack(reply)
    value = spell_setting(control, got.Flags, reply[HEADER_SIZE:])
    oddities = _oddities(got, len(reply), sent.PinId)
    return Line(asked, f"{value}{oddities}, Capability {got.Capability:#x}")


def _oddities(header: Header, length: int, pin: int) -> str:
    usual = {"Version": 1, "PinId": pin, "Size": length, "Result": 0}
    return "".join(
        f", {name} {found:#x}" if found > 0xFFFF else f", {name} {found}"
        for name, value in usual.items()
        if (found := getattr(header, name)) != value
    )


def _format_text(reply: bytes) -> str:
    try:
        return str(Format(reply))
    except MalformedError:
        return f"ok, {len(reply)} bytes"


def _per_frame_text(payload: bytes) -> str:
    try:
        frames, loops = unpack_settings(payload), PerFrameHeader.unpack(payload).LoopCount
    except MalformedError as error:
        return f"malformed: {error}"
    more = len(frames) - _FRAMES_SPELT
    spelt = spell_frames(frames[:_FRAMES_SPELT]) or "no frames"
    return spelt + f" and {more} more" * (more > 0) + f", LoopCount {loops}" * (loops != 1)


def _is_cut_short(control: Control, call: calls.Ioctl) -> bool:
    return call.room < control.size and call.room not in control.other_sizes


def _property_name(target: ks.Identifier) -> str:
    if target.Set in _PROPERTY_NAMES:
        prefix, ids = _PROPERTY_NAMES[target.Set]
        if target.Id in list(ids):
            return f"{prefix}_{ids(target.Id).name}"
    return f"{guids.guid_name(target.Set)} {target.Id}"


def _outcome(answer: Answer | None) -> str:
    if answer is None:
        return "IN FLIGHT: no reply was recorded"
    if answer.error:
        return answer.error
    if answer.status == Status.BUFFER_OVERFLOW:
        return f"needs {answer.returned} bytes"
    return "timed out" if answer.status == Status.WAIT_TIMEOUT else status_name(answer.status)
