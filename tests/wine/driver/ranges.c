/* The data ranges of each pin. The profiles in camera.reg must agree with them. */
#include "camera.h"

#define YUY2 FOURCC('Y', 'U', 'Y', '2')
#define UYVY FOURCC('U', 'Y', 'V', 'Y')
#define NV12 FOURCC('N', 'V', '1', '2')
#define RGB32 0x16

typedef enum { VIDEOINFO, VIDEOINFO2, IMAGE } Layout;

typedef struct {
    ULONG pin_id;
    Layout layout;
    ULONG subtype;
    WORD bits_per_pixel;
    SIZE size;
    LONG min_fps, max_fps;
    BOOLEAN scales_and_crops;
} Mode;

static const Mode modes[] = {
    {CAPTURE_PIN, VIDEOINFO, YUY2, 16, {320, 240}, MAX_FPS, MAX_FPS, FALSE},
    {CAPTURE_PIN, VIDEOINFO2, NV12, 12, {640, 360}, 15, MAX_FPS, FALSE},
    {CAPTURE_PIN, VIDEOINFO, UYVY, 16, {320, 240}, 15, MAX_FPS, TRUE},
    {PREVIEW_PIN, VIDEOINFO, YUY2, 16, {320, 240}, MAX_FPS, MAX_FPS, FALSE},
    {PREVIEW_PIN, VIDEOINFO, YUY2, 16, {160, 120}, MAX_FPS, MAX_FPS, FALSE},
    {PREVIEW_PIN, VIDEOINFO, MJPG, 24, {320, 240}, MAX_FPS, MAX_FPS, FALSE},
    {PHOTO_PIN, IMAGE, RGB32, 32, {320, 240}, 1, MAX_FPS, FALSE},
    {PHOTO_PIN, IMAGE, RGB32, 32, {640, 480}, 1, 1, FALSE},
};

static const GUID specifiers[] = {
    [VIDEOINFO] = GUID_OF(KSDATAFORMAT_SPECIFIER_VIDEOINFO),
    [VIDEOINFO2] = GUID_OF(KSDATAFORMAT_SPECIFIER_VIDEOINFO2),
    [IMAGE] = GUID_OF(KSDATAFORMAT_SPECIFIER_IMAGE),
};

ULONG image_size(SIZE size, ULONG bits_per_pixel)
{
    return size.cx * size.cy * bits_per_pixel / 8;
}

ULONG bit_rate(ULONG frame_size, LONGLONG interval)
{
    return 8 * SECOND * frame_size / interval;
}

static KS_VIDEO_STREAM_CONFIG_CAPS caps_of(const Mode *mode)
{
    KS_VIDEO_STREAM_CONFIG_CAPS caps = {
        .guid = specifiers[mode->layout],
        .MinOutputSize = mode->size,
        .MaxOutputSize = mode->size,
        .MinFrameInterval = SECOND / mode->max_fps,
        .MaxFrameInterval = SECOND / mode->min_fps,
    };

    if (mode->scales_and_crops) {
        caps.InputSize = caps.MaxCroppingSize = (SIZE){640, 480};
        caps.MinCroppingSize = caps.MinOutputSize = (SIZE){160, 120};
        caps.CropGranularityX = 4;
        caps.CropGranularityY = 6;
        caps.CropAlignX = 2;
        caps.CropAlignY = 4;
        caps.OutputGranularityX = 16;
        caps.OutputGranularityY = 8;
        caps.StretchTapsX = caps.StretchTapsY = caps.ShrinkTapsX = caps.ShrinkTapsY = 2;
    } else {
        caps.InputSize = caps.MinCroppingSize = caps.MaxCroppingSize = mode->size;
        caps.CropGranularityX = caps.CropGranularityY = caps.CropAlignX = caps.CropAlignY = 1;
        caps.OutputGranularityX = caps.OutputGranularityY = 1;
    }
    caps.MinBitsPerSecond =
        bit_rate(image_size(caps.MinOutputSize, mode->bits_per_pixel), caps.MaxFrameInterval);
    caps.MaxBitsPerSecond =
        bit_rate(image_size(caps.MaxOutputSize, mode->bits_per_pixel), caps.MinFrameInterval);
    return caps;
}

static void build_range(const Mode *mode, Range *range)
{
    static const GUID video_type = GUID_OF(KSDATAFORMAT_TYPE_VIDEO);
    static const GUID image_type = GUID_OF(KSDATAFORMAT_TYPE_IMAGE);
    KS_VIDEO_STREAM_CONFIG_CAPS caps = caps_of(mode);
    KS_BITMAPINFOHEADER bitmap = {
        .biSize = sizeof bitmap,
        .biWidth = mode->size.cx,
        .biHeight = mode->size.cy,
        .biPlanes = 1,
        .biBitCount = mode->bits_per_pixel,
        .biCompression = mode->subtype == RGB32 ? KS_BI_RGB : mode->subtype,
        .biSizeImage = image_size(mode->size, mode->bits_per_pixel),
    };

    memset(range, 0, sizeof *range);
    range->header.SampleSize = bitmap.biSizeImage;
    range->header.MajorFormat = mode->layout == IMAGE ? image_type : video_type;
    range->header.SubFormat = (GUID)GUID_FROM(mode->subtype, 0x0000, 0x0010, 0x80, 0x00, 0x00, 0xaa,
                                              0x00, 0x38, 0x9b, 0x71);
    range->header.Specifier = specifiers[mode->layout];
    *range_caps(range) = caps;

    if (mode->layout == IMAGE) {
        range->header.FormatSize = sizeof range->image;
        range->image.ImageInfoHeader = bitmap;
        return;
    }
    /* The two video layouts agree up to and including AvgTimePerFrame. */
    range->video.bFixedSizeSamples = mode->subtype != MJPG;
    range->video.VideoInfoHeader.dwBitRate = caps.MaxBitsPerSecond;
    range->video.VideoInfoHeader.AvgTimePerFrame = caps.MinFrameInterval;
    if (mode->layout == VIDEOINFO) {
        range->header.FormatSize = sizeof range->video;
        range->video.VideoInfoHeader.bmiHeader = bitmap;
    } else {
        range->header.FormatSize = sizeof range->video2;
        range->video2.VideoInfoHeader.dwPictAspectRatioX = 16;
        range->video2.VideoInfoHeader.dwPictAspectRatioY = 9;
        range->video2.VideoInfoHeader.bmiHeader = bitmap;
    }
}

KS_VIDEO_STREAM_CONFIG_CAPS *range_caps(Range *range)
{
    return same_guid(range->header.Specifier, specifiers[IMAGE]) ? &range->image.ConfigCaps
                                                                 : &range->video.ConfigCaps;
}

ULONG ranges_of(ULONG pin_id, Range ranges[MAX_RANGES])
{
    ULONG count = 0;

    for (const Mode *mode = modes; mode < modes + ARRAYSIZE(modes); mode++) {
        if (mode->pin_id == pin_id && count < MAX_RANGES)
            build_range(mode, &ranges[count++]);
    }
    return count;
}

static const Mode *photo_mode_of(SIZE size)
{
    for (const Mode *mode = modes; mode < modes + ARRAYSIZE(modes); mode++) {
        if (mode->pin_id == PHOTO_PIN && mode->size.cx == size.cx && mode->size.cy == size.cy)
            return mode;
    }
    return NULL;
}

BOOLEAN photo_size_exists(SIZE size)
{
    return photo_mode_of(size) != NULL;
}

BOOLEAN photo_size_allows_sequence(SIZE size)
{
    return photo_size_exists(size) && photo_mode_of(size)->max_fps == MAX_FPS;
}
