/* PROPSETID_VIDCAP_VIDEOPROCAMP. Its settings belong to the device and outlive every handle. */
#include "camera.h"

#define MANUAL KSPROPERTY_VIDEOPROCAMP_FLAGS_MANUAL
#define AUTO KSPROPERTY_VIDEOPROCAMP_FLAGS_AUTO

typedef KSPROPERTY_VIDEOPROCAMP_S Value;

/* The ranges and defaults are those of each control's page. */
static const Limits limits[] = {
    [KSPROPERTY_VIDEOPROCAMP_BRIGHTNESS] = {-10000, 10000, 50, 750},
    [KSPROPERTY_VIDEOPROCAMP_CONTRAST] = {0, 10000, 1, 100},
};

static const ULONG capabilities[] = {
    [KSPROPERTY_VIDEOPROCAMP_BRIGHTNESS] = MANUAL | AUTO,
    [KSPROPERTY_VIDEOPROCAMP_CONTRAST] = MANUAL,
};

static struct {
    LONG value;
    ULONG mode;
} settings[ARRAYSIZE(limits)];

void procamp_reset(void)
{
    for (ULONG id = 0; id < ARRAYSIZE(limits); id++) {
        settings[id].value = limits[id].initial;
        settings[id].mode = MANUAL;
    }
}

static NTSTATUS get(Request *request)
{
    const KSPROPERTY *property = request->input;
    ULONG id = property->Id;
    Value value = {*property, settings[id].value, settings[id].mode, capabilities[id]};

    return property_reply(request, &value, sizeof value);
}

static BOOLEAN is_allowed(LONG value, const Limits *allowed)
{
    return value >= allowed->minimum && value <= allowed->maximum &&
           (value - allowed->minimum) % allowed->step == 0;
}

static NTSTATUS set(Request *request)
{
    ULONG id = ((const KSPROPERTY *)request->input)->Id;
    const Value *wanted = request->output;

    if ((wanted->Flags != MANUAL && wanted->Flags != AUTO) || !(wanted->Flags & capabilities[id]))
        return STATUS_INVALID_PARAMETER;
    if (wanted->Flags == MANUAL && !is_allowed(wanted->Value, &limits[id]))
        return STATUS_INVALID_PARAMETER;

    settings[id].mode = wanted->Flags;
    if (behaviour == PROCAMP_SET_IGNORED && id == KSPROPERTY_VIDEOPROCAMP_CONTRAST)
        return STATUS_SUCCESS;
    if (wanted->Flags == MANUAL)
        settings[id].value = wanted->Value;
    return STATUS_SUCCESS;
}

static const Property properties[] = {
    {KSPROPERTY_VIDEOPROCAMP_BRIGHTNESS, sizeof(Value), sizeof(Value), get, set},
    {KSPROPERTY_VIDEOPROCAMP_CONTRAST, sizeof(Value), sizeof(Value), get, set},
};

const PropertySet procamp_set = {GUID_OF(PROPSETID_VIDCAP_VIDEOPROCAMP), properties,
                                 ARRAYSIZE(properties), limits};
