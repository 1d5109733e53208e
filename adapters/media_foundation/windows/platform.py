"""Media Foundation's own functions: starting it, and listing its cameras."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from ctypes import POINTER, byref, c_uint32, c_void_p
from functools import cache
from typing import Any
from uuid import UUID

from adapters.media_foundation.hresults import status_of
from ksmedia import guids
from ksmedia.status import Status

assert sys.platform == "win32"

from adapters.media_foundation.windows.apartment import ComFailure, check
from adapters.media_foundation.windows.interfaces import IMFActivate, IMFAttributes, at, made
from adapters.windows import win32

MISSING = 126  # ERROR_MOD_NOT_FOUND

# Each name follows MF_DEVSOURCE_ATTRIBUTE_.
_FRIENDLY_NAME = UUID("60D0E559-52F8-4FA2-BBCE-ACDB34A8EC01")
_SOURCE_TYPE = UUID("C60AC5FE-252A-478F-A0EF-BC8FA5F7CAD3")
_SOURCE_TYPE_VIDCAP_GUID = UUID("8AC3587A-4AE7-42D8-99E0-0A6013EEF90F")
_SOURCE_TYPE_VIDCAP_CATEGORY = UUID("77F0AE69-C3BD-4509-941D-467E4D24899E")
_SOURCE_TYPE_VIDCAP_SYMBOLIC_LINK = UUID("58F0AAD8-22BF-4F8A-BB3D-D2C4978C6E2F")

_MF_VERSION, _MFSTARTUP_NOSOCKET = 0x20070, 1
_P = c_void_p
_FUNCTIONS = {
    "MFStartup": ("mfplat", c_uint32, c_uint32),
    "MFCreateAttributes": ("mfplat", _P, c_uint32),
    "MFEnumDeviceSources": ("mf", _P, _P, _P),
    "MFCreateSourceReaderFromMediaSource": ("mfreadwrite", _P, _P, _P),
}
_CoTaskMemFree = win32.bind("ole32", "CoTaskMemFree", None, _P)


@cache
def function(name: str) -> Any:
    """Bound when first needed, since the N editions of Windows lack these libraries."""
    library, *arguments = _FUNCTIONS[name]
    try:
        return win32.bind(str(library), name, c_uint32, *arguments)
    except (OSError, AttributeError):
        raise ComFailure(MISSING) from None


@cache
def _start() -> None:
    """For the life of the process: MFShutdown waits for work that a hung source never ends."""
    check(function("MFStartup")(_MF_VERSION, _MFSTARTUP_NOSOCKET))


def new_attributes() -> IMFAttributes:
    _start()
    return made(IMFAttributes, lambda address: function("MFCreateAttributes")(address, 4))


def links_and_names(categories: tuple[UUID, ...]) -> dict[str, str]:
    """The symbolic link and the friendly name of each camera in these interface categories."""
    found: dict[str, str] = {}
    for category in categories:
        with _listed(category) as activators:
            found |= {_link(each): each.text(_FRIENDLY_NAME) for each in activators}
    return found


def activator_of(paths: tuple[str, ...], categories: tuple[UUID, ...]) -> IMFActivate:
    """A new one for the camera that has these interface paths. The caller releases it."""
    wanted = {path.casefold() for path in paths}
    for category in categories:
        with _listed(category) as activators:
            for each in activators:
                if _link(each).casefold() in wanted:
                    each.AddRef()
                    return each
    raise ComFailure(Status.NO_SUCH_DEVICE)


def _link(activator: IMFActivate) -> str:
    return activator.text(_SOURCE_TYPE_VIDCAP_SYMBOLIC_LINK)


@contextmanager
def _listed(category: UUID) -> Iterator[list[IMFActivate]]:
    array, count = POINTER(c_void_p)(), c_uint32()
    with new_attributes() as query:
        check(query.SetGUID(_SOURCE_TYPE.bytes_le, _SOURCE_TYPE_VIDCAP_GUID.bytes_le))
        check(query.SetGUID(_SOURCE_TYPE_VIDCAP_CATEGORY.bytes_le, category.bytes_le))
        failed = status_of(function("MFEnumDeviceSources")(query, byref(array), byref(count)))
    # No page says which other categories it takes. One that it refuses has no camera, then.
    if failed not in (0, Status.NO_SUCH_DEVICE) and category == guids.KSCATEGORY_VIDEO_CAMERA:
        raise ComFailure(failed)
    with ExitStack() as owned:
        addresses = [] if failed or not array else array[: count.value]
        owned.callback(_CoTaskMemFree, None if failed else array)
        yield [owned.enter_context(at(IMFActivate, each)) for each in addresses if each]
