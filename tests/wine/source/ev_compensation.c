/* EVCOMPENSATION, which the driver lacks: -2 to 2 EV in thirds, asynchronous, not cancellable. */
#include "source.h"

#define LIMIT_EV 2
#define STEPS_PER_EV 3
#define OVERRUN_SIZE 32768
#define STEP KSCAMERA_EXTENDEDPROP_EVCOMP_THIRDSTEP

typedef struct {
    KSCAMERA_EXTENDEDPROP_HEADER header;
    KSCAMERA_EXTENDEDPROP_EVCOMPENSATION compensation;
} Payload;

static const WCHAR *setting_of(const Source *source)
{
    return source->filter ? L"EvCompensation" : L"VirtualEvCompensation";
}

static ULONG version_of(const Source *source)
{
    return source->behaviour == EV_VERSION ? 2 : 1;
}

static HRESULT check_size(const Request *request, ULONG size)
{
    if (request->data_size == 0) {
        *request->returned = size;
        return HRESULT_FROM_WIN32(ERROR_MORE_DATA);
    }
    return request->data_size < size ? HRESULT_FROM_WIN32(ERROR_INSUFFICIENT_BUFFER) : S_OK;
}

static HRESULT reply(const Request *request, const void *value, ULONG size)
{
    TRY(check_size(request, size));
    memcpy(request->data, value, size);
    *request->returned = size;
    return S_OK;
}

/* What a GET returned is accepted back, so that a faulty GET stays the only fault. */
static HRESULT check_header(const Source *source, const Request *request)
{
    const KSCAMERA_EXTENDEDPROP_HEADER *given = request->data;

    TRY(check_size(request, sizeof(Payload)));
    return (given->Version == 1 || given->Version == version_of(source)) &&
                   given->PinId == KSCAMERA_EXTENDEDPROP_FILTERSCOPE &&
                   given->Size >= sizeof(Payload) && given->Size <= request->data_size
               ? S_OK
               : E_INVALIDARG;
}

static HRESULT get(const Source *source, const Request *request)
{
    Payload payload = {
        .header = {.Version = version_of(source),
                   .PinId = KSCAMERA_EXTENDEDPROP_FILTERSCOPE,
                   .Size = sizeof payload,
                   .Flags = STEP,
                   .Capability = KSCAMERA_EXTENDEDPROP_CAPS_ASYNCCONTROL | STEP},
        .compensation = {.Min = -LIMIT_EV, .Max = LIMIT_EV,
                         .Value = setting_read(setting_of(source))},
    };

    if (source->behaviour == OVERRUNS && request->data_size < sizeof payload) {
        memset(request->data, 0xA5, OVERRUN_SIZE);
        *request->returned = MAXDWORD;
        return S_OK;
    }
    TRY(check_header(source, request));
    return reply(request, &payload, sizeof payload);
}

static HRESULT set(Source *source, const Request *request)
{
    const Payload *wanted = request->data;

    if (source->behaviour == HANG)
        Sleep(INFINITE);
    if (source->behaviour == EXITS)
        TerminateProcess(GetCurrentProcess(), 0);
    TRY(check_header(source, request));
    LONG value = wanted->compensation.Value;
    BOOL in_range = value >= -LIMIT_EV * STEPS_PER_EV && value <= LIMIT_EV * STEPS_PER_EV;
    if (wanted->header.Flags != STEP || (!in_range && source->behaviour != EV_ANY_VALUE))
        return E_INVALIDARG;

    LSTATUS error = source->behaviour == EV_NOT_KEPT ? 0 : setting_write(setting_of(source), value);
    if (!error && source->behaviour != EV_NO_EVENT)
        completions_signal_soon(&source->completions);
    return HRESULT_FROM_WIN32(error);
}

/* The size of the buffer chooses between the flags and the whole description. */
static HRESULT describe(const Request *request)
{
    KSPROPERTY_DESCRIPTION description = {
        .AccessFlags = KSPROPERTY_TYPE_BASICSUPPORT | KSPROPERTY_TYPE_GET | KSPROPERTY_TYPE_SET,
        .DescriptionSize = sizeof description,
    };
    BOOL flags_only = request->data_size == sizeof description.AccessFlags;

    return reply(request, &description, flags_only ? request->data_size : sizeof description);
}

HRESULT ev_compensation_property(Source *source, const Request *request)
{
    switch (request->identifier->Flags & ~KSPROPERTY_TYPE_COPYPAYLOAD) {
    case KSPROPERTY_TYPE_GET:
        return get(source, request);
    case KSPROPERTY_TYPE_SET:
        return set(source, request);
    case KSPROPERTY_TYPE_BASICSUPPORT:
    case KSPROPERTY_TYPE_DEFAULTVALUES:
        return describe(request);
    default:
        return E_INVALIDARG;
    }
}
