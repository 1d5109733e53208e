/* Turns a frame into a sample, and its capture stats into attributes. */
#include "source.h"

#include <wchar.h>

#define BLACK_YUY2 0x8010

static HRESULT add_buffer(IMFSample *sample, const Frame *frame)
{
    IMFMediaBuffer *buffer;
    BYTE *bytes;

    TRY(MFCreateMemoryBuffer(frame->size, &buffer));
    HRESULT result = IMFMediaBuffer_Lock(buffer, &bytes, NULL, NULL);
    if (SUCCEEDED(result)) {
        if (frame->pixels)
            memcpy(bytes, frame->pixels, frame->size);
        else
            wmemset((WCHAR *)bytes, BLACK_YUY2, frame->size / sizeof(WCHAR));
        IMFMediaBuffer_Unlock(buffer);
        IMFMediaBuffer_SetCurrentLength(buffer, frame->size);
        result = IMFSample_AddBuffer(sample, buffer);
    }
    RELEASE(buffer);
    return result;
}

static const KSCAMERA_METADATA_CAPTURESTATS *stats_in(const Frame *frame)
{
    const KSCAMERA_METADATA_ITEMHEADER *item;

    for (ULONG offset = 0; offset + sizeof *item <= frame->metadata_size; offset += item->Size) {
        item = (const void *)(frame->metadata + offset);
        if (item->Size < sizeof *item || item->Size > frame->metadata_size - offset)
            break;
        if (item->MetadataId == MetadataId_CaptureStats &&
            item->Size >= sizeof(KSCAMERA_METADATA_CAPTURESTATS))
            return (const void *)item;
    }
    return NULL;
}

static HRESULT copy_stats(IMFAttributes *bag, const KSCAMERA_METADATA_CAPTURESTATS *stats)
{
    if (stats->Flags & KSCAMERA_METADATA_CAPTURESTATS_FLAG_EXPOSURETIME)
        TRY(IMFAttributes_SetUINT64(bag, &MF_CAPTURE_METADATA_EXPOSURE_TIME, stats->ExposureTime));
    if (stats->Flags & KSCAMERA_METADATA_CAPTURESTATS_FLAG_SENSORFRAMERATE)
        TRY(IMFAttributes_SetUINT64(bag, &MF_CAPTURE_METADATA_SENSORFRAMERATE,
                                    stats->SensorFramerate));
    return S_OK;
}

static HRESULT add_metadata(IMFSample *sample, const KSCAMERA_METADATA_CAPTURESTATS *stats)
{
    IMFAttributes *bag;

    TRY(MFCreateAttributes(&bag, 2));
    HRESULT result = copy_stats(bag, stats);
    if (SUCCEEDED(result))
        result = IMFSample_SetUnknown(sample, &MFSampleExtension_CaptureMetadata, (IUnknown *)bag);
    RELEASE(bag);
    return result;
}

static HRESULT fill(IMFSample *sample, const Frame *frame)
{
    const KSCAMERA_METADATA_CAPTURESTATS *stats = stats_in(frame);

    TRY(add_buffer(sample, frame));
    TRY(IMFSample_SetSampleTime(sample, frame->time));
    TRY(IMFSample_SetSampleDuration(sample, frame->duration));
    TRY(IMFSample_SetUINT64(sample, &MFSampleExtension_DeviceTimestamp, frame->time));
    TRY(IMFSample_SetUINT32(sample, &MFSampleExtension_CleanPoint, TRUE));
    return stats ? add_metadata(sample, stats) : S_OK;
}

HRESULT sample_create(const Frame *frame, IMFSample **sample)
{
    TRY(MFCreateSample(sample));
    HRESULT result = fill(*sample, frame);
    if (FAILED(result))
        RELEASE(*sample);
    return result;
}
