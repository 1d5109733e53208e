"""The channel to an adapter in a process of its own."""

import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO

import msgspec

from adapters.calls import Answer, Call
from adapters.isolation import messages
from adapters.isolation.messages import RESPONSES, Order, Response
from adapters.isolation.process import AdapterProcess, ProcessLostError
from adapters.live import LiveChannel
from adapters.seam import DeviceInfo, DeviceUnavailableError
from adapters.specs import is_built_in, open_adapter, scheme_of
from ksmedia.errors import InputError
from ksmedia.registry import CameraInterface
from ksmedia.status import Status
from ksmedia.streaming.ks import SECOND


def seconds_for_a_call(timeout: int) -> float:
    """An adapter may wait out the time-out, and as long again for the cancelled request."""
    return 2 * timeout / SECOND + 2


def seconds_to_open(timeout: int) -> float:
    return 6 * timeout / SECOND + 15


class AdapterError(DeviceUnavailableError):
    """The adapter raised, hung or ended its process."""


class _Log:
    """All that the adapter prints. A temporary one is kept only if a message points to it."""

    def __init__(self, path: Path | None) -> None:
        self._is_temporary, self._is_cited = not path, False
        self.file: IO[bytes] = (
            path.open("ab")
            if path
            else tempfile.NamedTemporaryFile(prefix="ksconform-", suffix=".log", delete=False)  # noqa: SIM115
        )
        self._path = Path(self.file.name)

    def cited(self) -> str:
        """Empty while the log is."""
        with suppress(OSError):
            if self._path.stat().st_size:
                self._is_cited = True
                return str(self._path) if self._is_temporary else self._path.name
        return ""

    def close(self) -> None:
        self.file.close()
        with suppress(OSError):
            if not self._path.stat().st_size or (self._is_temporary and not self._is_cited):
                self._path.unlink()


class IsolatedChannel:
    """Whatever the adapter does, each method returns in time."""

    def __init__(self, spec: str, timeout: int, log: Path | None = None) -> None:
        """Starts the process and imports the adapter, but opens no camera."""
        self._name = spec if scheme_of(spec) == "py" else scheme_of(spec)
        self._timeout = timeout
        self._info: DeviceInfo | None = None
        self._begins_case = self._interrupted = False
        self._lost = ""
        self._log = _Log(log)
        self._process = AdapterProcess(self._log.file)
        self._prepare(messages.Load(seconds_to_open(timeout), spec), "its import")

    def open(self, package: Sequence[CameraInterface]) -> None:
        seconds = seconds_to_open(self._timeout)
        self._prepare(messages.Open(seconds, self._timeout, tuple(package)), "its factory")
        self._info = self._prepare(messages.Describe(seconds), "describe").info

    def describe(self) -> DeviceInfo:
        assert self._info
        return self._info

    def begin_case(self) -> None:
        self._begins_case = True

    def send(self, call: Call) -> Answer:
        if self._interrupted:
            raise KeyboardInterrupt
        seconds = seconds_for_a_call(max(self._timeout, getattr(call, "timeout", 0)))
        order, self._begins_case = messages.Send(seconds, call, self._begins_case), False
        try:
            answer = self._ask(order, str(call.__struct_config__.tag)).answer
        except AdapterError as error:
            status = Status.ADAPTER_LOST if self._lost else Status.ADAPTER_RAISED
            return Answer(status, error=str(error))
        assert answer
        return answer

    def shutdown(self) -> str:
        """Gives what went wrong, if anything did."""
        try:
            if not (self._lost or self._interrupted):
                self._ask(messages.ShutDown(seconds_for_a_call(self._timeout)), "shutdown")
        except (DeviceUnavailableError, InputError) as error:
            return str(error)
        finally:
            self._process.end()
            self._log.close()
        return ""

    def _prepare(self, order: Order, step: str) -> Response:
        try:
            return self._ask(order, step)
        except BaseException:
            self.shutdown()
            raise

    def _ask(self, order: Order, step: str) -> Response:
        if self._lost:
            raise AdapterError(self._lost)
        try:
            response = RESPONSES.decode(self._process.ask(order))
        except KeyboardInterrupt:
            self._interrupted = True
            raise
        except ProcessLostError as fate:
            self._lost = self._complaint(str(fate), step, "See")
            raise AdapterError(self._lost) from None
        except msgspec.DecodeError as error:
            raise AdapterError(self._complaint(f"gave a wrong type ({error})", step)) from None
        if response.bad_input:
            raise InputError(response.bad_input)
        if response.unavailable:
            raise DeviceUnavailableError(response.unavailable)
        if response.raised:
            raised = f"raised {response.raised}"
            raise AdapterError(self._complaint(raised, step, "The traceback is in"))
        return response

    def _complaint(self, what: str, step: str, pointer: str = "") -> str:
        log = pointer and self._log.cited()
        return f"the adapter '{self._name}' {what} in {step}" + f". {pointer} {log}" * bool(log)


Connection = LiveChannel | IsolatedChannel


def connect(
    spec: str, timeout: int, package: Sequence[CameraInterface] = (), log: Path | None = None
) -> Connection:
    """The built-in adapters stay in this process: they give up on a driver by themselves."""
    if is_built_in(spec):
        return LiveChannel(open_adapter(spec, timeout), package)
    channel = IsolatedChannel(spec, timeout, log)
    channel.open(package)
    return channel


def check_import(spec: str, timeout: int) -> None:
    """Raises InputError if a named adapter cannot be loaded. Other trouble is left to `connect`."""
    if scheme_of(spec) == "py":
        with suppress(DeviceUnavailableError):
            IsolatedChannel(spec, timeout).shutdown()
