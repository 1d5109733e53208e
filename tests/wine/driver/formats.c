/* Judges a client's format against the pin's own caps. The caps that a client sends are ignored. */
#include "camera.h"

static BOOLEAN is_image(const Format *format)
{
    return IS_GUID(format->header.Specifier, KSDATAFORMAT_SPECIFIER_IMAGE);
}

static KS_BITMAPINFOHEADER *bitmap_of(Format *format)
{
    if (is_image(format))
        return &format->image.ImageInfoHeader;
    if (IS_GUID(format->header.Specifier, KSDATAFORMAT_SPECIFIER_VIDEOINFO2))
        return &format->video2.VideoInfoHeader2.bmiHeader;
    return &format->video.VideoInfoHeader.bmiHeader;
}

/* A format is a range without its middle part. */
static Format format_in(const Range *range)
{
    Format format = {.header = range->header};
    ULONG tail = is_image(&format) ? offsetof(KS_DATARANGE_IMAGE, ImageInfoHeader)
                                   : offsetof(KS_DATARANGE_VIDEO, VideoInfoHeader);
    ULONG tail_size = range->header.FormatSize - tail;

    memcpy((BYTE *)&format + sizeof format.header, (const BYTE *)range + tail, tail_size);
    format.header.FormatSize = sizeof format.header + tail_size;
    return format;
}

static Choice choice_in(Format *format, const KS_VIDEO_STREAM_CONFIG_CAPS *caps)
{
    const KS_BITMAPINFOHEADER *bitmap = bitmap_of(format);
    Choice choice = {.size = {bitmap->biWidth, bitmap->biHeight}};

    if (is_image(format)) {
        choice.interval = caps->MinFrameInterval;
    } else {
        choice.interval = format->video.VideoInfoHeader.AvgTimePerFrame;
        choice.source = format->video.VideoInfoHeader.rcSource;
    }
    return choice;
}

static BOOLEAN on_grid(LONGLONG value, LONGLONG least, LONGLONG most, LONGLONG step)
{
    return value >= least && value <= most && (value - least) % step == 0;
}

static BOOLEAN crop_allowed(RECT source, const KS_VIDEO_STREAM_CONFIG_CAPS *caps)
{
    LONGLONG width = (LONGLONG)source.right - source.left;
    LONGLONG height = (LONGLONG)source.bottom - source.top;
    SIZE least = caps->MinCroppingSize, most = caps->MaxCroppingSize;

    if (!source.left && !source.top && !source.right && !source.bottom)
        return TRUE; /* the whole input */
    return on_grid(width, least.cx, most.cx, caps->CropGranularityX) &&
           on_grid(height, least.cy, most.cy, caps->CropGranularityY) &&
           on_grid(source.left, 0, caps->InputSize.cx - width, caps->CropAlignX) &&
           on_grid(source.top, 0, caps->InputSize.cy - height, caps->CropAlignY);
}

static BOOLEAN choice_allowed(Choice choice, const KS_VIDEO_STREAM_CONFIG_CAPS *caps)
{
    SIZE least = caps->MinOutputSize, most = caps->MaxOutputSize;

    return on_grid(choice.size.cx, least.cx, most.cx, caps->OutputGranularityX) &&
           on_grid(choice.size.cy, least.cy, most.cy, caps->OutputGranularityY) &&
           on_grid(choice.interval, caps->MinFrameInterval, caps->MaxFrameInterval, 1) &&
           crop_allowed(choice.source, caps);
}

static void apply_choice(Format *format, Choice choice)
{
    KS_BITMAPINFOHEADER *bitmap = bitmap_of(format);

    bitmap->biWidth = choice.size.cx;
    bitmap->biHeight = choice.size.cy;
    bitmap->biSizeImage = format->header.SampleSize = image_size(choice.size, bitmap->biBitCount);
    if (!is_image(format)) {
        format->video.VideoInfoHeader.rcSource = choice.source;
        format->video.VideoInfoHeader.AvgTimePerFrame = choice.interval;
        format->video.VideoInfoHeader.dwBitRate = bit_rate(bitmap->biSizeImage, choice.interval);
    }
}

static BOOLEAN guid_matches(GUID wanted, GUID offered, BOOLEAN wildcards)
{
    return same_guid(wanted, offered) || (wildcards && IS_GUID(wanted, GUID_NULL));
}

static BOOLEAN type_matches(const KSDATAFORMAT *wanted, const Range *range, BOOLEAN wildcards)
{
    return guid_matches(wanted->MajorFormat, range->header.MajorFormat, wildcards) &&
           guid_matches(wanted->SubFormat, range->header.SubFormat, wildcards) &&
           guid_matches(wanted->Specifier, range->header.Specifier, wildcards);
}

NTSTATUS formats_intersect(ULONG pin_id, const KSDATARANGE *wanted, Format *format)
{
    Range ranges[MAX_RANGES];
    ULONG count = ranges_of(pin_id, ranges);

    for (Range *range = ranges; range < ranges + count; range++) {
        if (!type_matches(wanted, range, TRUE))
            continue;
        *format = format_in(range);
        if (IS_GUID(wanted->Specifier, GUID_NULL))
            return STATUS_SUCCESS; /* A wildcard specifier has no details to honour. */
        if (wanted->FormatSize != range->header.FormatSize)
            continue;

        Format proposal = format_in((const Range *)wanted);
        Choice choice = choice_in(&proposal, range_caps(range));
        if (choice_allowed(choice, range_caps(range))) {
            apply_choice(format, choice);
            return STATUS_SUCCESS;
        }
    }
    return STATUS_NO_MATCH;
}

static BOOLEAN bitmap_suffices(const KS_BITMAPINFOHEADER *given, const KS_BITMAPINFOHEADER *needed)
{
    return given->biBitCount == needed->biBitCount &&
           given->biCompression == needed->biCompression &&
           given->biSizeImage >= needed->biSizeImage;
}

NTSTATUS formats_accept(ULONG pin_id, const KSDATAFORMAT *wanted, Format *format, Choice *choice)
{
    Range ranges[MAX_RANGES];
    ULONG count = ranges_of(pin_id, ranges);

    for (Range *range = ranges; range < ranges + count; range++) {
        Format proposal;

        *format = format_in(range);
        if (!type_matches(wanted, range, FALSE) || wanted->FormatSize < format->header.FormatSize)
            continue;
        memcpy(&proposal, wanted, format->header.FormatSize);
        *choice = choice_in(&proposal, range_caps(range));
        if (!choice_allowed(*choice, range_caps(range)))
            continue;
        apply_choice(format, *choice);
        if (bitmap_suffices(bitmap_of(&proposal), bitmap_of(format)))
            return STATUS_SUCCESS;
    }
    return STATUS_NO_MATCH;
}
