/* A stream's native types: each range of its pin at the default size, fastest and slowest. */
#include "source.h"

#define ROUND_UP_TO_8(size) (((size) + 7) & ~7ull)

static void add(Stream *stream, Format format, LONGLONG interval)
{
    if (interval <= 0 || stream->format_count == MAX_FORMATS)
        return;
    format.interval = interval;
    /* The two video layouts agree up to and including AvgTimePerFrame. */
    if (!IsEqualGUID(&format.header.Specifier, &KSDATAFORMAT_SPECIFIER_IMAGE)) {
        format.video.VideoInfoHeader.AvgTimePerFrame = interval;
        format.video.VideoInfoHeader.dwBitRate = 8 * SECOND * format.header.SampleSize / interval;
    }
    stream->formats[stream->format_count++] = format;
}

static BOOL has_layout(const KSDATARANGE *range, const GUID *specifier, ULONG size)
{
    return IsEqualGUID(&range->Specifier, specifier) && range->FormatSize >= size;
}

static void add_range(Stream *stream, const KSDATARANGE *range)
{
    const KS_DATARANGE_VIDEO *video = (const void *)range;
    const KS_DATARANGE_VIDEO2 *video2 = (const void *)range;
    const KS_DATARANGE_IMAGE *image = (const void *)range;
    const KS_VIDEO_STREAM_CONFIG_CAPS *caps = &video->ConfigCaps;
    const KS_BITMAPINFOHEADER *bitmap;
    Format format = {.header = *range};

    if (has_layout(range, &KSDATAFORMAT_SPECIFIER_VIDEOINFO, sizeof *video)) {
        format.header.FormatSize = sizeof format.video;
        format.video.VideoInfoHeader = video->VideoInfoHeader;
        bitmap = &video->VideoInfoHeader.bmiHeader;
    } else if (has_layout(range, &KSDATAFORMAT_SPECIFIER_VIDEOINFO2, sizeof *video2)) {
        format.header.FormatSize = sizeof format.video2;
        format.video2.VideoInfoHeader2 = video2->VideoInfoHeader;
        bitmap = &video2->VideoInfoHeader.bmiHeader;
    } else if (has_layout(range, &KSDATAFORMAT_SPECIFIER_IMAGE, sizeof *image)) {
        format.header.FormatSize = sizeof format.image;
        format.image.ImageInfoHeader = image->ImageInfoHeader;
        bitmap = &image->ImageInfoHeader;
        caps = &image->ConfigCaps;
    } else {
        return;
    }
    format.size = (SIZE){bitmap->biWidth, bitmap->biHeight};
    add(stream, format, caps->MinFrameInterval);
    /* An image format has no rate to choose. */
    if (caps != &image->ConfigCaps && caps->MaxFrameInterval != caps->MinFrameInterval)
        add(stream, format, caps->MaxFrameInterval);
}

static void add_virtual_format(Stream *stream)
{
    Format format = {.size = {320, 240}};

    format.header.MajorFormat = MFMediaType_Video;
    format.header.SubFormat = MFVideoFormat_YUY2;
    format.header.SampleSize = 2 * format.size.cx * format.size.cy;
    add(stream, format, SECOND / 30);
}

HRESULT formats_read(Stream *stream)
{
    union {
        KSMULTIPLE_ITEM header;
        KS_DATARANGE_VIDEO2 room[MAX_FORMATS];
    } list = {0};

    if (!stream->source->filter) {
        add_virtual_format(stream);
        return S_OK;
    }
    TRY(device_get(stream->source->filter, &KSPROPSETID_Pin, KSPROPERTY_PIN_DATARANGES, stream->id,
                   &list, sizeof list));
    ULONGLONG offset = sizeof list.header, end = min(list.header.Size, sizeof list);
    for (ULONG index = 0; index < list.header.Count; index++) {
        const KSDATARANGE *range = (const void *)((const BYTE *)&list + offset);

        if (offset + sizeof *range > end || offset + range->FormatSize > end)
            break;
        add_range(stream, range);
        offset += ROUND_UP_TO_8(range->FormatSize);
    }
    return stream->format_count ? S_OK : MF_E_INVALIDMEDIATYPE;
}

static UINT64 pack(UINT32 high, UINT32 low)
{
    return (UINT64)high << 32 | low;
}

static UINT64 size_of(const Format *format)
{
    return pack(format->size.cx, format->size.cy);
}

/* 333333 is 30/1: an interval is a whole rate's if that rate rounds down to it. */
static UINT64 rate_of(const Format *format)
{
    LONGLONG fps = SECOND / format->interval;

    return fps && SECOND / fps == format->interval ? pack(fps, 1) : pack(SECOND, format->interval);
}

HRESULT format_to_type(const Format *format, IMFMediaType **created)
{
    BOOL compressed = IsEqualGUID(&format->header.SubFormat, &MFVideoFormat_MJPG);

    TRY(MFCreateMediaType(created));
    IMFMediaType *type = *created;
    TRY(IMFMediaType_SetGUID(type, &MF_MT_MAJOR_TYPE, &format->header.MajorFormat));
    TRY(IMFMediaType_SetGUID(type, &MF_MT_SUBTYPE, &format->header.SubFormat));
    TRY(IMFMediaType_SetUINT64(type, &MF_MT_FRAME_SIZE, size_of(format)));
    TRY(IMFMediaType_SetUINT64(type, &MF_MT_FRAME_RATE, rate_of(format)));
    TRY(IMFMediaType_SetUINT64(type, &MF_MT_PIXEL_ASPECT_RATIO, pack(1, 1)));
    TRY(IMFMediaType_SetUINT32(type, &MF_MT_INTERLACE_MODE, MFVideoInterlace_Progressive));
    TRY(IMFMediaType_SetUINT32(type, &MF_MT_ALL_SAMPLES_INDEPENDENT, TRUE));
    TRY(IMFMediaType_SetUINT32(type, &MF_MT_COMPRESSED, compressed));
    TRY(IMFMediaType_SetUINT32(type, &MF_MT_FIXED_SIZE_SAMPLES, !compressed));
    return compressed ? S_OK
                      : IMFMediaType_SetUINT32(type, &MF_MT_SAMPLE_SIZE, format->header.SampleSize);
}

static HRESULT find_format(const Stream *stream, IMFMediaType *type, const Format **found)
{
    GUID subtype;
    UINT64 size, rate;

    if (FAILED(IMFMediaType_GetGUID(type, &MF_MT_SUBTYPE, &subtype)) ||
        FAILED(IMFMediaType_GetUINT64(type, &MF_MT_FRAME_SIZE, &size)) ||
        FAILED(IMFMediaType_GetUINT64(type, &MF_MT_FRAME_RATE, &rate)))
        return MF_E_INVALIDMEDIATYPE;
    for (ULONG index = 0; index < stream->format_count; index++) {
        const Format *format = &stream->formats[index];

        if (IsEqualGUID(&format->header.SubFormat, &subtype) && size_of(format) == size &&
            rate_of(format) == rate) {
            *found = format;
            return S_OK;
        }
    }
    return MF_E_INVALIDMEDIATYPE;
}

/* The format of the type that the client has set on the stream's descriptor. */
HRESULT format_current(Stream *stream, const Format **format)
{
    IMFMediaTypeHandler *handler;
    IMFMediaType *type = NULL;

    TRY(IMFStreamDescriptor_GetMediaTypeHandler(stream->descriptor, &handler));
    HRESULT result = IMFMediaTypeHandler_GetCurrentMediaType(handler, &type);
    if (SUCCEEDED(result))
        result = find_format(stream, type, format);
    RELEASE(type);
    RELEASE(handler);
    return result;
}
