/* KSPROPSETID_Pin: what the filter says about the pins that it can create. */
#include "camera.h"

#define ROUND_UP_TO_8(size) (((size) + 7) & ~7ull)

static ULONG pin_id_of(const Request *request)
{
    return ((const KSP_PIN *)request->input)->PinId;
}

static NTSTATUS reply_for_pin(Request *request, const void *value, ULONG size)
{
    return pin_id_of(request) < PIN_COUNT ? property_reply(request, value, size)
                                          : STATUS_INVALID_PARAMETER;
}

static NTSTATUS get_count(Request *request)
{
    return property_reply(request, &(ULONG){PIN_COUNT}, sizeof(ULONG));
}

static NTSTATUS get_data_flow(Request *request)
{
    return reply_for_pin(request, &(ULONG){KSPIN_DATAFLOW_OUT}, sizeof(ULONG));
}

static NTSTATUS get_communication(Request *request)
{
    return reply_for_pin(request, &(ULONG){KSPIN_COMMUNICATION_BOTH}, sizeof(ULONG));
}

static NTSTATUS get_instances(Request *request)
{
    if (pin_id_of(request) >= PIN_COUNT)
        return STATUS_INVALID_PARAMETER;
    KSPIN_CINSTANCES instances = {1, pins[pin_id_of(request)].exists};
    return property_reply(request, &instances, sizeof instances);
}

static NTSTATUS get_category(Request *request)
{
    static const GUID categories[] = {
        [CAPTURE_PIN] = GUID_OF(PINNAME_VIDEO_CAPTURE),
        [PREVIEW_PIN] = GUID_OF(PINNAME_VIDEO_PREVIEW),
        [PHOTO_PIN] = GUID_OF(PINNAME_IMAGE),
    };

    if (pin_id_of(request) >= PIN_COUNT)
        return STATUS_INVALID_PARAMETER;
    return property_reply(request, &categories[pin_id_of(request)], sizeof(GUID));
}

static void inject_range_fault(Range *range)
{
    KS_VIDEO_STREAM_CONFIG_CAPS *caps = range_caps(range);

    if (behaviour == RANGES_TRUNCATED)
        range->header.FormatSize += 64;
    if (behaviour == CAPS_OUTPUT_INVERTED) {
        SIZE least = caps->MinOutputSize;
        caps->MinOutputSize = caps->MaxOutputSize;
        caps->MaxOutputSize = least;
    }
}

static NTSTATUS get_ranges(Request *request)
{
    Range ranges[MAX_RANGES];
    struct {
        KSMULTIPLE_ITEM header;
        BYTE items[sizeof ranges];
    } list = {.header = {sizeof list.header, ranges_of(pin_id_of(request), ranges)}};

    for (ULONG index = 0; index < list.header.Count; index++) {
        ULONG size = ranges[index].header.FormatSize;

        if (pin_id_of(request) == CAPTURE_PIN && index == list.header.Count - 1)
            inject_range_fault(&ranges[index]);
        memcpy((BYTE *)&list + list.header.Size, &ranges[index], size);
        list.header.Size += ROUND_UP_TO_8(size);
    }
    return reply_for_pin(request, &list, list.header.Size);
}

static NTSTATUS get_intersection(Request *request)
{
    const KSMULTIPLE_ITEM *list = (const void *)((const KSP_PIN *)request->input + 1);
    ULONGLONG offset = sizeof *list;

    if (pin_id_of(request) >= PIN_COUNT)
        return STATUS_INVALID_PARAMETER;
    if (list->Size > request->input_size - sizeof(KSP_PIN))
        return STATUS_INVALID_BUFFER_SIZE;

    for (ULONG index = 0; index < list->Count; index++) {
        const KSDATARANGE *wanted = (const void *)((const BYTE *)list + offset);
        Format format;

        if (offset + sizeof *wanted > list->Size || wanted->FormatSize < sizeof *wanted ||
            offset + wanted->FormatSize > list->Size)
            return STATUS_INVALID_BUFFER_SIZE;
        if (formats_intersect(pin_id_of(request), wanted, &format) == STATUS_SUCCESS) {
            if (behaviour == INTERSECTION_SAMPLE_SIZE)
                format.header.SampleSize /= 2;
            return property_reply(request, &format, format.header.FormatSize);
        }
        offset += ROUND_UP_TO_8(wanted->FormatSize);
    }
    return STATUS_NO_MATCH;
}

static const Property properties[] = {
    {KSPROPERTY_PIN_CTYPES, sizeof(KSPROPERTY), 0, get_count, NULL},
    {KSPROPERTY_PIN_CINSTANCES, sizeof(KSP_PIN), 0, get_instances, NULL},
    {KSPROPERTY_PIN_DATAFLOW, sizeof(KSP_PIN), 0, get_data_flow, NULL},
    {KSPROPERTY_PIN_COMMUNICATION, sizeof(KSP_PIN), 0, get_communication, NULL},
    {KSPROPERTY_PIN_CATEGORY, sizeof(KSP_PIN), 0, get_category, NULL},
    {KSPROPERTY_PIN_DATARANGES, sizeof(KSP_PIN), 0, get_ranges, NULL},
    {KSPROPERTY_PIN_CONSTRAINEDDATARANGES, sizeof(KSP_PIN), 0, get_ranges, NULL},
    {KSPROPERTY_PIN_DATAINTERSECTION, sizeof(KSP_PIN) + sizeof(KSMULTIPLE_ITEM), 0,
     get_intersection, NULL},
};

const PropertySet pin_factory_set = {GUID_OF(KSPROPSETID_Pin), properties, ARRAYSIZE(properties),
                                     NULL};
