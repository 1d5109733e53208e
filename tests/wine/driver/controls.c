/* The extended camera controls. Their settings belong to the device and outlive every handle. */
#include "camera.h"

#define MAX_HISTORY_FRAMES 2
#define CONTROL(name) KSPROPERTY_CAMERACONTROL_EXTENDED_##name
#define METADATA_FLAGS \
    (KSCAMERA_EXTENDEDPROP_METADATA_SYSTEMMEMORY | KSCAMERA_EXTENDEDPROP_METADATA_ALIGNMENTREQUIRED)
#define PAYLOAD_SIZE(type) (sizeof(KSCAMERA_EXTENDEDPROP_HEADER) + sizeof(type))

typedef struct {
    KSCAMERA_EXTENDEDPROP_HEADER header;
    union {
        KSCAMERA_EXTENDEDPROP_VALUE value;
        KSCAMERA_EXTENDEDPROP_PHOTOMODE photo_mode;
        KSCAMERA_MAXVIDEOFPS_FORPHOTORES video_rates;
        KSCAMERA_EXTENDEDPROP_METADATAINFO metadata;
        KSCAMERA_EXTENDEDPROP_PROFILE profile;
    };
} Payload;

typedef struct {
    ULONG numerator, denominator;
} Rate;

static const Rate fastest_rate = {MAX_FPS, 1};

static struct {
    ULONGLONG photo_mode;
    ULONG history_frames;
    Rate max_rate;
    ULONGLONG trigger_flag, trigger_time;
    GUID profile;
} settings;

void controls_reset(void)
{
    memset(&settings, 0, sizeof settings);
    settings.max_rate = fastest_rate;
    settings.profile = (GUID)GUID_OF(KSCAMERAPROFILE_Legacy);
}

BOOLEAN controls_is_asynchronous(ULONG id)
{
    return id == CONTROL(PHOTOMODE) || id == CONTROL(PHOTOMAXFRAMERATE) || id == CONTROL(PROFILE);
}

BOOLEAN controls_in_sequence_mode(void)
{
    return settings.photo_mode == KSCAMERA_EXTENDEDPROP_PHOTOMODE_SEQUENCE;
}

ULONG controls_history_frames(void)
{
    return controls_in_sequence_mode() ? settings.history_frames : 0;
}

LONGLONG controls_sequence_interval(void)
{
    Rate rate = behaviour == MAX_RATE_IGNORED ? fastest_rate : settings.max_rate;

    return SECOND * rate.denominator / rate.numerator;
}

/* 0 while it is clear. */
LONGLONG controls_trigger_time(void)
{
    return settings.trigger_time;
}

static ULONG id_of(const Request *request)
{
    return ((const KSPROPERTY *)request->input)->Id;
}

/* Every pin has metadata. The other pin controls are the photo pin's. */
static ULONG pin_id_of(const Request *request)
{
    ULONG named = ((const Payload *)request->output)->header.PinId;

    if (id_of(request) == CONTROL(PROFILE))
        return KSCAMERA_EXTENDEDPROP_FILTERSCOPE;
    return id_of(request) == CONTROL(METADATA) && named < PIN_COUNT ? named : PHOTO_PIN;
}

/* The header that a GET returns, but for its Flags. */
static KSCAMERA_EXTENDEDPROP_HEADER header_of(const Request *request)
{
    ULONG id = id_of(request);
    KSCAMERA_EXTENDEDPROP_HEADER header = {
        .Version = 1,
        .PinId = pin_id_of(request),
        .Capability = controls_is_asynchronous(id) ? KSCAMERA_EXTENDEDPROP_CAPS_ASYNCCONTROL : 0,
    };

    for (ULONG index = 0; index < extended_control_set.count; index++) {
        if (extended_control_set.properties[index].id == id)
            header.Size = extended_control_set.properties[index].value_size;
    }
    if (id == CONTROL(PHOTOMAXFRAMERATE) && behaviour == MAX_RATE_VERSION)
        header.Version = 2;
    if (id == CONTROL(PHOTOMAXFRAMERATE) && behaviour == MAX_RATE_CANCELLABLE)
        header.Capability |= KSCAMERA_EXTENDEDPROP_CAPS_CANCELLABLE;
    return header;
}

/* What a GET returned is accepted back, so that a faulty GET stays the only fault. */
static BOOLEAN header_is_valid(const Request *request)
{
    const KSCAMERA_EXTENDEDPROP_HEADER *given = request->output;
    KSCAMERA_EXTENDEDPROP_HEADER own = header_of(request);

    return (given->Version == 1 || given->Version == own.Version) && given->PinId == own.PinId &&
           given->Size >= own.Size && given->Size <= request->output_size;
}

static NTSTATUS reply(Request *request, ULONGLONG flags, Payload payload)
{
    if (!header_is_valid(request))
        return STATUS_INVALID_PARAMETER;
    payload.header = header_of(request);
    payload.header.Flags = flags;
    return property_reply(request, &payload, payload.header.Size);
}

static BOOLEAN set_is_valid(const Request *request, ULONGLONG allowed_flags)
{
    const KSCAMERA_EXTENDEDPROP_HEADER *given = request->output;
    BOOLEAN marked = (given->Capability & KSCAMERA_EXTENDEDPROP_CAPS_ASYNCCONTROL) != 0;

    return header_is_valid(request) && !(given->Flags & ~allowed_flags) &&
           (marked || !controls_is_asynchronous(id_of(request)));
}

static NTSTATUS get_photo_mode(Request *request)
{
    return reply(request, settings.photo_mode,
                 (Payload){.photo_mode = {settings.history_frames, MAX_HISTORY_FRAMES, 0, 0}});
}

static NTSTATUS set_photo_mode(Request *request)
{
    const Payload *wanted = request->output;

    if (!set_is_valid(request, KSCAMERA_EXTENDEDPROP_PHOTOMODE_SEQUENCE) ||
        wanted->photo_mode.SubMode != KSCAMERA_EXTENDEDPROP_PHOTOMODE_SEQUENCE_SUB_NONE ||
        wanted->photo_mode.RequestedHistoryFrames > MAX_HISTORY_FRAMES)
        return STATUS_INVALID_PARAMETER;
    if (wanted->header.Flags == KSCAMERA_EXTENDEDPROP_PHOTOMODE_NORMAL)
        pins[PHOTO_PIN].sequence_started = FALSE;
    else if (pin_rules_out_sequence(&pins[PHOTO_PIN]))
        return STATUS_INVALID_PARAMETER;

    settings.photo_mode = wanted->header.Flags;
    settings.history_frames = wanted->photo_mode.RequestedHistoryFrames;
    if (behaviour != PHOTOMODE_NO_EVENT)
        events_signal_soon(CONTROL(PHOTOMODE));
    return STATUS_SUCCESS;
}

/* The sensor never slows down by itself, so the frame rate is the maximum frame rate. */
static NTSTATUS get_rate(Request *request)
{
    Rate rate = settings.max_rate;
    ULARGE_INTEGER ratio = {.HighPart = rate.numerator, .LowPart = rate.denominator};

    return reply(request, 0, (Payload){.value.ratio = ratio});
}

static NTSTATUS set_max_rate(Request *request)
{
    ULARGE_INTEGER ratio = ((const Payload *)request->output)->value.ratio;
    Rate wanted = {ratio.HighPart, ratio.LowPart};
    NTSTATUS status = hang_if_selected(request);

    if (status != STATUS_SUCCESS)
        return status;
    if (!set_is_valid(request, 0) || (wanted.numerator == 0) != (wanted.denominator == 0))
        return STATUS_INVALID_PARAMETER;

    if (wanted.numerator > (ULONGLONG)MAX_FPS * wanted.denominator)
        settings.max_rate = fastest_rate;
    else if (wanted.numerator != 0)
        settings.max_rate = wanted;
    else if (behaviour != MAX_RATE_ZERO_KEEPS_CAP)
        settings.max_rate = fastest_rate;
    events_signal_soon(CONTROL(PHOTOMAXFRAMERATE));
    return STATUS_SUCCESS;
}

static NTSTATUS get_trigger_time(Request *request)
{
    return reply(request, settings.trigger_flag, (Payload){.value.ull = settings.trigger_time});
}

static NTSTATUS set_trigger_time(Request *request)
{
    const Payload *wanted = request->output;
    BOOLEAN clear = wanted->header.Flags == KSPROPERTY_CAMERA_PHOTOTRIGGERTIME_CLEAR;

    if (!set_is_valid(request, KSPROPERTY_CAMERA_PHOTOTRIGGERTIME_SET))
        return STATUS_INVALID_PARAMETER;
    settings.trigger_flag = wanted->header.Flags;
    settings.trigger_time = clear ? 0 : wanted->value.ull;
    return STATUS_SUCCESS;
}

static SIZE photo_size_in(const Payload *payload)
{
    return (SIZE){payload->video_rates.PhotoResWidth, payload->video_rates.PhotoResHeight};
}

static NTSTATUS get_video_rates(Request *request)
{
    SIZE size = photo_size_in(request->output);

    if (!photo_size_exists(size))
        return STATUS_INVALID_PARAMETER;
    return reply(request, 0, (Payload){.video_rates = {size.cx, size.cy, MAX_FPS, 1, MAX_FPS, 1}});
}

/* A SET only names a photo size, and no video rate depends on that. */
static NTSTATUS set_video_rates(Request *request)
{
    SIZE size = photo_size_in(request->output);

    return set_is_valid(request, 0) && photo_size_exists(size) ? STATUS_SUCCESS
                                                               : STATUS_INVALID_PARAMETER;
}

static NTSTATUS get_metadata(Request *request)
{
    return reply(request, METADATA_FLAGS,
                 (Payload){.metadata = {METADATA_ALIGNMENT, METADATA_SIZE}});
}

/* The requirements are the driver's own, so a SET has nothing to change. */
static NTSTATUS set_metadata(Request *request)
{
    return set_is_valid(request, METADATA_FLAGS) ? STATUS_SUCCESS : STATUS_INVALID_PARAMETER;
}

static ULONG reported_profile_reserved(void)
{
    return behaviour == PROFILE_RESERVED ? 1 : 0;
}

static NTSTATUS get_profile(Request *request)
{
    return reply(request, 0,
                 (Payload){.profile = {settings.profile, 0, reported_profile_reserved()}});
}

/* Those in camera.reg, and the two ways of selecting none. */
static BOOLEAN profile_exists(GUID id, ULONG index)
{
    return index == 0 &&
           (IS_GUID(id, KSCAMERAPROFILE_VideoRecording) ||
            IS_GUID(id, KSCAMERAPROFILE_HighQualityPhoto) ||
            IS_GUID(id, KSCAMERAPROFILE_PhotoSequence) || IS_GUID(id, KSCAMERAPROFILE_Legacy) ||
            IS_GUID(id, GUID_NULL));
}

/* Every combination of formats can stream at once, so no profile narrows the ranges. */
static NTSTATUS set_profile(Request *request)
{
    const KSCAMERA_EXTENDEDPROP_PROFILE *wanted = &((const Payload *)request->output)->profile;

    if (!set_is_valid(request, 0) || !profile_exists(wanted->ProfileId, wanted->Index) ||
        (wanted->Reserved != 0 && wanted->Reserved != reported_profile_reserved()))
        return STATUS_INVALID_PARAMETER;
    settings.profile = wanted->ProfileId;
    events_signal_soon(CONTROL(PROFILE));
    return STATUS_SUCCESS;
}

#define PROPERTY(name, type, get, set) \
    {CONTROL(name), sizeof(KSPROPERTY), PAYLOAD_SIZE(type), get, set}

static const Property properties[] = {
    PROPERTY(PHOTOMODE, KSCAMERA_EXTENDEDPROP_PHOTOMODE, get_photo_mode, set_photo_mode),
    PROPERTY(PHOTOFRAMERATE, KSCAMERA_EXTENDEDPROP_VALUE, get_rate, NULL),
    PROPERTY(PHOTOMAXFRAMERATE, KSCAMERA_EXTENDEDPROP_VALUE, get_rate, set_max_rate),
    PROPERTY(PHOTOTRIGGERTIME, KSCAMERA_EXTENDEDPROP_VALUE, get_trigger_time, set_trigger_time),
    PROPERTY(MAXVIDFPS_PHOTORES, KSCAMERA_MAXVIDEOFPS_FORPHOTORES, get_video_rates,
             set_video_rates),
    PROPERTY(METADATA, KSCAMERA_EXTENDEDPROP_METADATAINFO, get_metadata, set_metadata),
    PROPERTY(PROFILE, KSCAMERA_EXTENDEDPROP_PROFILE, get_profile, set_profile),
};

const PropertySet extended_control_set = {GUID_OF(KSPROPERTYSETID_ExtendedCameraControl),
                                          properties, ARRAYSIZE(properties), NULL};
