"""xdist's side of a run, bent so that a worker's end is no other worker's matter.

Left to itself, xdist waits for every worker to collect, stops them all when one is lost or does not
start, and counts progress against one worker's tests.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Any

import pytest

_Event = tuple[str, dict[str, Any]]
_SOUND_ENDS = (pytest.ExitCode.OK, pytest.ExitCode.TESTS_FAILED, pytest.ExitCode.NO_TESTS_COLLECTED)
_WAKE_SECONDS = 0.05


class Scheduler:
    """Each worker runs all that it collected, once the others have collected or are gone."""

    def __init__(self, session: pytest.Session, workers: int) -> None:
        self.nodes: list[Any] = []
        self.has_pending = False
        self._session = session
        self._workers = workers
        self._tests: dict[Any, int] = {}
        self._started: set[Any] = set()

    @property
    def collection_is_completed(self) -> bool:
        return len(self._tests) >= self._workers

    @property
    def tests_finished(self) -> bool:
        """All that xdist does then is to tell the workers that no more will come."""
        return self.collection_is_completed

    def add_node(self, node: Any) -> None:
        self.nodes.append(node)

    def add_node_collection(self, node: Any, collection: Sequence[str], *_: object) -> None:
        self._tests[node] = len(collection)
        self._session.testscollected = sum(self._tests.values())

    def node_is_down(self, node: Any) -> None:
        self._tests.setdefault(node, 0)
        self._started.add(node)
        if self.collection_is_completed:
            self.schedule()

    def remove_node(self, node: Any) -> None:
        self.nodes.remove(node)

    def mark_test_complete(self, *_: object, **__: object) -> None:
        """Results reach the collector, which knows what is missing."""

    def schedule(self) -> None:
        for node in self._tests.keys() - self._started:
            self._started.add(node)
            try:
                node.send_runtest_all()
            except OSError:
                continue  # the news of its death is on the way
            node.shutdown()


@dataclass(eq=False)
class _NeverStarted:
    gateway: SimpleNamespace
    workeroutput: dict[str, Any] = field(default_factory=dict)


def contain_losses(manager: Any) -> None:
    """Have xdist's node manager tell of any lost worker as of one that has finished.

    `loss_of` gives the truth.
    """
    set_up = manager.setup_node

    def set_up_or_lose(spec: Any, put: Callable[[_Event], None], *more: object) -> Any:
        errors: list[str] = []

        def relay(event: _Event) -> None:
            name, details = event
            if name == "internal_error":
                errors.append(details["formatted_error"])
            elif name == "errordown":
                put(_finished(details["node"], _last_line(str(details["error"]))))
            elif name == "workerfinished" and (fault := _fault_of(details["node"], errors)):
                put(_finished(details["node"], fault))
            else:
                put(event)

        try:
            return set_up(spec, relay, *more)
        except Exception as error:  # execnet has no one class for a process that does not start
            node = _NeverStarted(SimpleNamespace(id=spec.id, spec=spec))
            put(_finished(node, repr(error)))
            return node

    manager.setup_node = set_up_or_lose


def wake_often(events: Any) -> None:
    """xdist waits for its workers' events 2 s at a time, and tries again when none came.

    On Windows no signal ends a wait, so two Ctrl-Cs within one would count as one.
    """
    get = events.get
    events.get = lambda timeout: get(timeout=min(timeout, _WAKE_SECONDS))


def loss_of(node: Any) -> str | None:
    """None for a worker that ended well. Otherwise its last words, if it had any."""
    loss: str | None = node.workeroutput.get("loss")
    return loss


def _fault_of(node: Any, errors: list[str]) -> str:
    status = node.workeroutput["exitstatus"]
    if status in _SOUND_ENDS:
        return ""
    said = "\n".join([*errors, *node.workeroutput.get("usage_error", ())])
    is_interrupt = status == pytest.ExitCode.INTERRUPTED
    return _last_line(said) or ("it was interrupted" if is_interrupt else f"status {status}")


def _finished(node: Any, loss: str) -> _Event:
    stop = getattr(node, "workeroutput", {}).get("shouldfail", False)
    node.workeroutput = {"exitstatus": 0, "shouldfail": stop, "shouldstop": False, "loss": loss}
    return "workerfinished", {"node": node}


def _last_line(text: str) -> str:
    """xdist has fixed words for a process that just went."""
    return text.strip().rpartition("\n")[2].removeprefix("Not properly terminated")
