/* What goes into a frame's buffer. Only its start is written: Wine copies a word at a time. */
#include "camera.h"

#define PAINTED_BYTES 64
#define EXCESS_BYTES 16
#define BIG_ENDIAN_16(value) (BYTE)((value) >> 8), (BYTE)(value)

/* The markers and the frame header of a JPEG, without tables or a scan. */
static ULONG write_jpeg(HANDLE process, void *data, SIZE size)
{
    const BYTE jpeg[] = {
        0xff, 0xd8,
        0xff, 0xe0, BIG_ENDIAN_16(16), 'J', 'F', 'I', 'F', 0, 1, 1, 0, 0, 1, 0, 1, 0, 0,
        0xff, 0xc0, BIG_ENDIAN_16(11), 8, BIG_ENDIAN_16(size.cy), BIG_ENDIAN_16(size.cx),
        1, 1, 0x11, 0,
        0xff, 0xd9,
    };

    client_write(process, data, jpeg, sizeof jpeg);
    return sizeof jpeg;
}

/* Returns DataUsed. */
ULONG picture_write(HANDLE process, const KSSTREAM_HEADER *header, const Pin *pin)
{
    ULONG used = pin->format.header.SampleSize;
    BYTE pixels[PAINTED_BYTES];

    if (behaviour == FRAME_UNWRITTEN)
        return used;
    memset(pixels, 0x80 | (BYTE)pin->picture_number, sizeof pixels);
    if (pin->format.header.SubFormat.Data1 == MJPG)
        used = write_jpeg(process, header->Data, pin->choice.size);
    else
        client_write(process, header->Data, pixels, sizeof pixels);

    if (behaviour == WRITES_PAST_FRAME)
        client_write(process, (BYTE *)header->Data + header->FrameExtent, (BYTE[EXCESS_BYTES]){0},
                     EXCESS_BYTES);
    return behaviour == DATA_USED_BEYOND_EXTENT ? header->FrameExtent + EXCESS_BYTES : used;
}
