"""What every extended control does with a GET and a SET, in steps that can be overridden."""

from functools import partial
from typing import Any, NamedTuple, Protocol

from adapters.simulator.clock import Clock, Timer, ticks
from adapters.simulator.controls.models import ControlModel
from adapters.simulator.formats import Format
from adapters.simulator.per_frame import PerFrameSettings
from adapters.simulator.pin_factory import PinFactory
from adapters.simulator.profile_store import ProfileStore
from adapters.simulator.spec import CameraSpec
from ksmedia.controls.extended import CAPS_ASYNCCONTROL, FLAG_CANCELOPERATION, HEADER_SIZE, Header
from ksmedia.errors import MalformedError
from ksmedia.status import Status
from ksmedia.streaming.ks import MILLISECOND, Role, State

_SLOW_COMPLETION = 800 * MILLISECOND
_STATUS_UNSUCCESSFUL = 0xC0000001
# Result holds the driver's own NTSTATUS, which nothing translates on the way out.
_NTSTATUS: dict[int, int] = {
    Status.SUCCESS: 0,
    Status.INVALID_PARAMETER: 0xC000000D,
    Status.BUFFER_TOO_SMALL: 0xC0000023,
    Status.CANCELLED: 0xC0000120,
    Status.INVALID_DEVICE_STATE: 0xC0000184,
}


def ntstatus(status: int) -> int:
    return _NTSTATUS.get(status, _STATUS_UNSUCCESSFUL)


class Setting(NamedTuple):
    flags: int
    payload: Any


class Answer(NamedTuple):
    """The reply to a GET."""

    header: Header
    payload: Any  # a structure, or None
    items: tuple[Any, ...] = ()

    def pack(self) -> bytes:
        parts = (self.header, self.payload, *self.items)
        return b"".join([part.pack() for part in parts if part is not None])

    def with_header(self, **members: object) -> "Answer":
        return self._replace(header=self.header.replace(**members))

    def with_payload(self, **members: object) -> "Answer":
        return self._replace(payload=self.payload.replace(**members))


class OpenPin(Protocol):
    id: int
    role: Role | None
    state: State
    format: Format
    running_since: int

    def retime(self) -> None: ...


class Camera(Protocol):
    """All that a control sees of its camera."""

    spec: CameraSpec
    clock: Clock
    factories: list[PinFactory]
    models: dict[str, ControlModel]
    store: ProfileStore
    per_frame: PerFrameSettings

    def control(self, name: str, pin_id: int | None = None) -> "Control | None": ...
    def reset(self, *names: str) -> None: ...
    def pin(self, pin_id: int) -> OpenPin | None: ...
    def pins_in(self, state: State, *roles: Role) -> list[OpenPin]: ...
    def streams(self) -> list[OpenPin]: ...
    def changed(self) -> None: ...
    def signal(self, source: int | str) -> None: ...
    def is_shutter_closed(self) -> bool: ...


class Control:
    """One control on one pin or filter. By itself it stores any one flag that it advertises."""

    def __init__(self, camera: Camera, model: ControlModel, pin_id: int) -> None:
        self.camera = camera
        self.habits = camera.spec.habits
        self.clock = camera.clock
        self.model = model
        self.pin_id = pin_id
        self.result = 0
        self.times_applied = 0
        self.applied_order = 0  # for controls that steer the same hardware, where the last SET wins
        self.pending: list[Timer] = []
        self.reset()

    def reset(self) -> None:
        self.flags = self.model.flags
        self.payload: Any = self.model.payload

    @property
    def fixed_size(self) -> int:
        size: int = self.model.payload.sizeof() if self.model.payload else 0
        return HEADER_SIZE + size

    # GET.

    def answer_get(self, buffer: bytes) -> bytes | int:
        if len(buffer) >= self.fixed_size and not self.accepts_get(Header.unpack(buffer)):
            return Status.INVALID_PARAMETER
        answer = self.get(buffer)
        if self.habits.get_echoes_header and len(buffer) >= self.fixed_size:
            answer = self.echoed(answer, Header.unpack(buffer))
        return answer.pack()

    def echoed(self, answer: Answer, sent: Header) -> Answer:
        """Members for which the driver has nothing but 0 keep what the caller put there."""
        unwritten = (name for name in ("Result", "Capability") if not getattr(answer.header, name))
        return answer.with_header(**{name: getattr(sent, name) for name in unwritten})

    def accepts_get(self, header: Header) -> bool:
        return not self.habits.get_needs_header or self.is_addressed_by(header)

    def is_addressed_by(self, header: Header) -> bool:
        return (header.Version, header.PinId) == (1, self.pin_id) and header.Size >= self.fixed_size

    def get(self, buffer: bytes) -> Answer:
        payload, items = self.reported_payload(buffer), self.reported_items()
        size = HEADER_SIZE + sum([part.sizeof() for part in (payload, *items) if part is not None])
        flags, capability = self.reported_flags(), self.reported_capability()
        return Answer(Header(1, self.pin_id, size, self.result, flags, capability), payload, items)

    def reported_flags(self) -> int:
        return self.flags

    def reported_capability(self) -> int:
        return self.model.capability

    def reported_payload(self, buffer: bytes) -> Any:
        return self.payload

    def reported_items(self) -> tuple[Any, ...]:
        return self.model.items

    # SET: from bytes to a setting.

    def answer_set(self, buffer: bytes) -> int:
        status = self.set(Header.unpack(buffer), buffer)
        if status:
            self.record_failure(status)
            if self.habits.signals_when_refused and self.model.is_async and not self.pending:
                self.signal()
        return status

    def set(self, header: Header, buffer: bytes) -> int:
        if len(buffer) < self.fixed_size:
            return Status.BUFFER_TOO_SMALL
        if not self.accepts_header(header, len(buffer)):
            return self.invalid()
        if header.Flags & FLAG_CANCELOPERATION:
            return self.cancel() if self.model.is_cancellable else self.invalid()
        if not self.allowed_now():
            return self.wrong_state()
        if not self.accepts_flags(header.Flags):
            return self.invalid()
        if self.needs_stream(header.Flags) and not self.camera.streams():
            return self.wrong_state()
        try:
            sent = self.read_payload(buffer[HEADER_SIZE : header.Size])
        except MalformedError:
            return self.invalid()
        wanted = self.interpret(header, sent)
        nearest = self.nearest_valid(wanted)
        if nearest != wanted and self.habits.invalid_set != "clamped":
            return self.invalid()
        return self.begin(nearest)

    def accepts_header(self, header: Header, length: int) -> bool:
        demands_bit = self.habits.set_needs_async_bit and self.model.capability & CAPS_ASYNCCONTROL
        if demands_bit and not header.Capability & CAPS_ASYNCCONTROL:
            return False
        return self.is_addressed_by(header) and header.Size <= length

    def allowed_now(self) -> bool:
        if self.pending and self.habits.refuses_while_pending:
            return False
        page = self.model.page
        state = State.ACQUIRE if self.habits.barred_from_acquire else page.barred_from
        return not self.camera.pins_in(state, *page.barred_roles)

    def needs_stream(self, flags: int) -> bool:
        return False

    def accepts_flags(self, flags: int) -> bool:
        return not flags & ~self.model.offered and self.is_valid_mix(flags)

    def is_valid_mix(self, flags: int) -> bool:
        """Whether flags that are all on offer may be set together."""
        if flags:
            return flags.bit_count() == 1
        values = [value for _, value in self.model.shape.names]
        return not values or 0 in values

    def read_payload(self, body: bytes) -> Any:
        return self.model.payload.unpack(body) if self.model.payload else None

    def interpret(self, header: Header, sent: Any) -> Setting:
        """The setting that a request asks for, leaving out what the page says to ignore."""
        return Setting(header.Flags, self.payload)

    def nearest_valid(self, wanted: Setting) -> Setting:
        return wanted

    def invalid(self) -> int:
        if self.habits.invalid_set == "ignored":
            return self.begin(None)
        return Status.INVALID_PARAMETER

    def wrong_state(self) -> int:
        return Status.INVALID_DEVICE_STATE

    def record_failure(self, status: int) -> None:
        habit = self.habits.result_after_refusal
        if habit == "error" or (habit == "by_page" and self.model.page.result_of_last_set):
            self.result = ntstatus(status)

    # SET: from a setting to its effect. None is a request that succeeds and changes nothing.

    def begin(self, setting: Setting | None) -> int:
        delay = self.completion_delay(setting) if self.model.is_async else 0
        if not delay and not self.pending:
            self.complete(setting)
            return Status.SUCCESS
        # Operations complete in the order in which they were asked for.
        due = max([self.clock.now + delay, *(timer.due for timer in self.pending)])
        self.pending.append(self.clock.at(due, partial(self._complete_pending, setting)))
        return Status.SUCCESS

    def completion_delay(self, setting: Setting | None) -> int:
        if self.habits.completion == "before_return":
            return 0
        extra = _SLOW_COMPLETION if self.habits.completion == "slow" else 0
        return ticks(self.camera.spec.delays.completion_ms) + extra

    def _complete_pending(self, setting: Setting | None) -> None:
        del self.pending[0]
        self.complete(setting)

    def complete(self, setting: Setting | None) -> None:
        self.result = 0
        if setting is not None:
            self.apply(setting)
            self.camera.changed()
        if self.model.is_async:
            self.signal()

    def apply(self, setting: Setting) -> None:
        self.times_applied += 1
        self.applied_order = self.clock.next_order()
        self.store(setting)
        self.affect_others()

    def store(self, setting: Setting) -> None:
        self.flags, self.payload = setting

    def affect_others(self) -> None:
        """Bring related controls into line with what was just stored."""

    def signal(self) -> None:
        self.camera.signal(self.model.shape.id)

    def cancel(self) -> int:
        if self.habits.idle_cancel_refused and not self.pending:
            return Status.GEN_FAILURE
        cancelled, self.pending = self.pending, []
        for timer in cancelled:
            timer.cancel()
        self.result = 0
        if cancelled and self.habits.result_after_refusal == "error":
            self.result = ntstatus(Status.CANCELLED)
        if cancelled or self.habits.idle_cancel_signals:
            self.signal()
        return Status.SUCCESS


class Listing(Control):
    """A payload that starts with its own size and a count, followed by that many items."""

    def reported_payload(self, buffer: bytes) -> Any:
        items = self.reported_items()
        size = self.payload.sizeof() + sum(item.sizeof() for item in items)
        return type(self.payload)(size, len(items))
