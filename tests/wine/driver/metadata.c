/* The metadata buffer of a read, and the capture stats that go into it. */
#include "camera.h"

#define EXPOSURE_TIME (10 * MILLISECOND)
#define EXCESS_BYTES 8
#define KERNEL_ADDRESS 0xffff800012340000ull

/* NULL if the client attached no buffer. */
static KSSTREAM_METADATA_INFO *info_of(KSSTREAM_HEADER *header)
{
    KS_FRAME_INFO *frame_info = (KS_FRAME_INFO *)(header + 1);

    if (!(header->OptionsFlags & KSSTREAM_HEADER_OPTIONSF_METADATA))
        return NULL;
    return (KSSTREAM_METADATA_INFO *)(frame_info + 1);
}

/* Holds the client to what the METADATA control asked for. */
NTSTATUS metadata_accept(KSSTREAM_HEADER *header)
{
    KSSTREAM_METADATA_INFO *info = info_of(header);

    if (!info)
        return STATUS_SUCCESS;
    if (header->Size < sizeof *header + sizeof(KS_FRAME_INFO) + sizeof *info)
        return STATUS_INVALID_BUFFER_SIZE;
    if (!info->Data || (ULONG_PTR)info->Data % (1 << METADATA_ALIGNMENT) ||
        info->Flags != KSCAMERA_EXTENDEDPROP_METADATA_SYSTEMMEMORY)
        return STATUS_INVALID_PARAMETER;
    if (info->BufferSize < METADATA_SIZE)
        return STATUS_BUFFER_TOO_SMALL;

    /* Nothing maps Data under Wine. This only gives the client an address that it must not keep. */
    info->SystemVa = (void *)KERNEL_ADDRESS;
    info->UsedSize = 0;
    return STATUS_SUCCESS;
}

void metadata_write(HANDLE process, KSSTREAM_HEADER *header, LONGLONG interval)
{
    KSSTREAM_METADATA_INFO *info = info_of(header);
    ULARGE_INTEGER rate = {.HighPart = SECOND, .LowPart = min(interval, MAXLONG)};
    KSCAMERA_METADATA_CAPTURESTATS stats = {
        .Header = {MetadataId_CaptureStats, sizeof stats},
        .Flags = KSCAMERA_METADATA_CAPTURESTATS_FLAG_EXPOSURETIME |
                 KSCAMERA_METADATA_CAPTURESTATS_FLAG_SENSORFRAMERATE,
        .ExposureTime = EXPOSURE_TIME,
        .SensorFramerate = rate.QuadPart,
    };

    if (!info)
        return;
    client_write(process, info->Data, &stats, sizeof stats);
    info->UsedSize = sizeof stats;
    if (behaviour == WRITES_PAST_METADATA)
        client_write(process, (BYTE *)info->Data + info->BufferSize, (BYTE[EXCESS_BYTES]){0},
                     EXCESS_BYTES);
}
