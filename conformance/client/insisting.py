"""Cleaning up after a driver whose requests fail now and then."""

from collections.abc import Callable
from contextlib import suppress

from adapters.calls import Ioctl
from conformance.client.errors import NotRecorded
from conformance.client.link import Link
from ksmedia.status import NEEDS_ROOM

# An attempt takes about three requests. If one in eight fails, all fail once in 200,000 cases.
_MOST_REPEATS = 10


def insist(link: Link, attempt: Callable[[], bool]) -> bool:
    """Repeat an attempt for as long as a failed request may be why it did not succeed."""
    start = len(link.trace)
    if attempt():
        return True
    with suppress(NotRecorded):
        for _ in range(_MOST_REPEATS):
            if not _a_request_failed(link, start):
                break
            start = len(link.trace)
            if attempt():
                return True
    return False


def _a_request_failed(link: Link, start: int) -> bool:
    return any(
        isinstance(call, Ioctl) and answer.status and answer.status not in NEEDS_ROOM
        for call, answer in link.trace[start:]
    )
