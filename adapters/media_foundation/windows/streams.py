"""What a source says of its streams and their media types."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from ctypes import byref, c_int, c_uint32
from uuid import UUID

from adapters.media_foundation.source import MediaType, Stream
from ksmedia.layout import GUID_NULL, I32_MAX
from ksmedia.streaming import ks

assert sys.platform == "win32"

from adapters.media_foundation.windows.apartment import ComFailure
from adapters.media_foundation.windows.interfaces import (
    IMFAttributes,
    IMFMediaSource,
    IMFMediaSourceEx,
    IMFMediaTypeHandler,
    IMFPresentationDescriptor,
    IMFStreamDescriptor,
    made,
    number,
)

MOST_TYPES = 4096  # a count comes from the source, and may be nonsense
_MOST_STREAMS = 256

_MF_DEVICESTREAM_STREAM_ID = UUID("11BD5120-D124-446B-88E6-17060257FFF9")
_MF_DEVICESTREAM_STREAM_CATEGORY = UUID("2939E7B8-A62E-4579-B674-D4073DFABBBA")
_MF_MT_SUBTYPE = UUID("F7E34C9A-42E8-4714-B74B-CB29D72C35E5")
_MF_MT_FRAME_SIZE = UUID("1652C33D-D6B2-4012-B834-72030849A37D")
_MF_MT_FRAME_RATE = UUID("C459A2E8-3D2C-4E44-B132-FEE5156C7BB0")


def media_type(attributes: IMFAttributes) -> MediaType:
    width, height = divmod(attributes.uint64(_MF_MT_FRAME_SIZE) or 0, 2**32)
    frames, seconds = divmod(attributes.uint64(_MF_MT_FRAME_RATE) or 0, 2**32)
    interval = round(ks.SECOND * seconds / frames) if frames else 0
    subtype = attributes.guid(_MF_MT_SUBTYPE) or GUID_NULL
    return MediaType(subtype, min(width, I32_MAX), min(height, I32_MAX), interval)


def read_streams(source: IMFMediaSource) -> tuple[Stream, ...]:
    """In the order by which a source reader numbers them."""
    streams = []
    with made(IMFPresentationDescriptor, source.CreatePresentationDescriptor) as presentation:
        count = number(c_uint32, presentation.GetStreamDescriptorCount) or 0
        for index in range(min(count, _MOST_STREAMS)):
            arguments = presentation.GetStreamDescriptorByIndex, index, byref(c_int())
            with made(IMFStreamDescriptor, *arguments) as descriptor:
                streams.append(_stream(source, descriptor))
    return tuple(streams)


def _stream(source: IMFMediaSource, descriptor: IMFStreamDescriptor) -> Stream:
    """A source may keep a stream's attributes apart, put them on its descriptor, or have none."""
    identifier = number(c_uint32, descriptor.GetStreamIdentifier) or 0
    stores: list[IMFAttributes] = [descriptor]
    with ExitStack() as owned:
        if extended := source.query(IMFMediaSourceEx):
            with extended, suppress(ComFailure):
                own = made(IMFAttributes, extended.GetStreamAttributes, identifier)
                stores.insert(0, owned.enter_context(own))
        ids = [each.uint32(_MF_DEVICESTREAM_STREAM_ID) for each in stores]
        categories = [each.guid(_MF_DEVICESTREAM_STREAM_CATEGORY) for each in stores]
    stream = next((each for each in ids if each is not None), identifier)
    return Stream(stream, next(filter(None, categories), None), tuple(_types(descriptor)))


def _types(descriptor: IMFStreamDescriptor) -> Iterator[MediaType]:
    with suppress(ComFailure), made(IMFMediaTypeHandler, descriptor.GetMediaTypeHandler) as handler:
        for index in range(min(number(c_uint32, handler.GetMediaTypeCount) or 0, MOST_TYPES)):
            with made(IMFAttributes, handler.GetMediaTypeByIndex, index) as native:
                yield media_type(native)
