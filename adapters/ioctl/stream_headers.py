"""The headers that go down with a read, and what is told of them when they come back."""

from adapters.ioctl.marked_buffer import MarkedBuffer
from adapters.jpeg import is_jpeg, jpeg_size
from adapters.seam import FrameReport
from ksmedia.layout import Hex
from ksmedia.streaming import ks
from ksmedia.streaming.metadata import (
    KSCAMERA_EXTENDEDPROP_METADATA_SYSTEMMEMORY,
    StreamMetadataInfo,
)

_FRAME_INFO_OFFSET = ks.StreamHeader.sizeof()
_METADATA_INFO_OFFSET = _FRAME_INFO_OFFSET + ks.FrameInfo.sizeof()


def read_headers(frame: MarkedBuffer, metadata: MarkedBuffer | None, header_size: int) -> bytes:
    """`header_size` is the least that follows KSSTREAM_HEADER."""
    options = ks.KSSTREAM_HEADER_OPTIONSF_FRAMEINFO
    extension = ks.FrameInfo(ks.FrameInfo.sizeof()).pack()
    if metadata:
        options |= ks.KSSTREAM_HEADER_OPTIONSF_METADATA
        extension += StreamMetadataInfo(
            BufferSize=len(metadata.data),
            Data=metadata.address,
            Flags=KSCAMERA_EXTENDEDPROP_METADATA_SYSTEMMEMORY,
        ).pack()
    extension = extension.ljust(header_size, b"\0")
    header = ks.StreamHeader(
        Size=_FRAME_INFO_OFFSET + len(extension),
        FrameExtent=len(frame.data),
        Data=frame.address,
        OptionsFlags=options,
    )
    return header.pack() + extension


def without_addresses(headers: bytes) -> bytes:
    info = ks.FrameInfo.unpack(headers, _FRAME_INFO_OFFSET).replace(hDirectDraw=0, hSurfaceHandle=0)
    return ks.StreamHeader.unpack(headers).replace(Data=0).pack() + info.pack()


def frame_report(
    headers: bytes, frame: MarkedBuffer, metadata: MarkedBuffer | None, order: int | None
) -> FrameReport:
    """The driver's counts only shorten what is read, and its pointers are never followed."""
    used = frame.data[: ks.StreamHeader.unpack(headers).DataUsed]
    info = items = b""
    if metadata:
        returned = StreamMetadataInfo.unpack(headers, _METADATA_INFO_OFFSET)
        info = returned.replace(Data=0, SystemVa=0).pack()
        items = bytes(metadata.data[: returned.UsedSize])
    return FrameReport(
        order=order,
        overrun=frame.overrun(),
        written=frame.is_written(),
        is_jpeg=is_jpeg(used),
        jpeg_size=jpeg_size(used),
        metadata_info=Hex(info),
        metadata=Hex(items),
        metadata_overrun=metadata.overrun() if metadata else None,
    )
