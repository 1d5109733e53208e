/* IOCTL_KS_PROPERTY: the look-up, support queries and size checks that ks.sys does for a driver. */
#include "camera.h"

static const PropertySet *const filter_sets[] = {&pin_factory_set, &video_control_set,
                                                 &extended_control_set, &procamp_set, NULL};
static const PropertySet *const pin_sets[] = {&connection_set, &stream_interface_set, NULL};

static NTSTATUS check_output_size(Request *request, ULONG size)
{
    if (request->output_size == 0) {
        request->returned = size;
        return STATUS_BUFFER_OVERFLOW;
    }
    return request->output_size < size ? STATUS_BUFFER_TOO_SMALL : STATUS_SUCCESS;
}

NTSTATUS property_reply(Request *request, const void *value, ULONG size)
{
    NTSTATUS status = check_output_size(request, size);

    if (status == STATUS_SUCCESS) {
        memcpy(request->output, value, size);
        request->returned = size;
    }
    return status;
}

typedef struct {
    KSPROPERTY_DESCRIPTION head;
    BYTE lists[2 * sizeof(KSPROPERTY_MEMBERSHEADER) + sizeof(KSPROPERTY_STEPPING_LONG) +
               sizeof(LONG)];
} Description;

static void add_list(Description *description, KSPROPERTY_MEMBERSHEADER header, const void *member)
{
    BYTE *end = (BYTE *)description + description->head.DescriptionSize;

    memcpy(end, &header, sizeof header);
    memcpy(end + sizeof header, member, header.MembersSize);
    description->head.DescriptionSize += sizeof header + header.MembersSize;
    description->head.MembersListCount++;
}

static void add_limits(Description *description, const Limits *limits, BOOLEAN default_only)
{
    KSPROPERTY_STEPPING_LONG range = {
        .SteppingDelta = limits->step,
        .Bounds = {.SignedMinimum = limits->minimum, .SignedMaximum = limits->maximum},
    };
    KSPROPERTY_MEMBERSHEADER ranges = {KSPROPERTY_MEMBER_STEPPEDRANGES, sizeof range, 1, 0};
    KSPROPERTY_MEMBERSHEADER values = {KSPROPERTY_MEMBER_VALUES, sizeof limits->initial, 1,
                                       KSPROPERTY_MEMBER_FLAG_DEFAULT};

    description->head.PropTypeSet.Set = (GUID)GUID_OF(KSPROPTYPESETID_General);
    description->head.PropTypeSet.Id = VT_I4;
    if (!default_only)
        add_list(description, ranges, &range);
    add_list(description, values, &limits->initial);
}

/* The size of the buffer chooses between the flags, the head and the whole. */
static NTSTATUS describe(Request *request, const PropertySet *set, const Property *property,
                         BOOLEAN default_only)
{
    Description description = {.head = {
        .AccessFlags = KSPROPERTY_TYPE_BASICSUPPORT | (property->get ? KSPROPERTY_TYPE_GET : 0) |
                       (property->set ? KSPROPERTY_TYPE_SET : 0),
        .DescriptionSize = sizeof description.head,
    }};
    ULONG room = request->output_size;
    BOOLEAN partial = room == sizeof description.head.AccessFlags || room == sizeof description.head;

    if (set->limits)
        add_limits(&description, &set->limits[property - set->properties], default_only);
    return property_reply(request, &description, partial ? room : description.head.DescriptionSize);
}

static NTSTATUS call(Request *request, const Property *property, Handler *handler)
{
    if (!handler)
        return STATUS_NOT_FOUND;
    if (request->input_size < property->min_input_size)
        return STATUS_INVALID_BUFFER_SIZE;
    NTSTATUS status =
        property->value_size ? check_output_size(request, property->value_size) : STATUS_SUCCESS;
    return status == STATUS_SUCCESS ? handler(request) : status;
}

static NTSTATUS get(Request *request, const Property *property, BOOLEAN copy_payload)
{
    if (behaviour == NO_COPYPAYLOAD && copy_payload)
        return STATUS_INVALID_PARAMETER;
    if (behaviour == NEEDS_COPYPAYLOAD && !copy_payload && request->output_size)
        memset(request->output, 0, request->output_size);
    return call(request, property, property->get);
}

static const PropertySet *find_set(const Handle *handle, GUID guid)
{
    const PropertySet *const *set = handle->pin ? pin_sets : filter_sets;

    while (*set && !same_guid((*set)->guid, guid))
        set++;
    return *set;
}

static const Property *find_property(const PropertySet *set, ULONG id)
{
    for (ULONG index = 0; index < set->count; index++) {
        if (set->properties[index].id == id)
            return &set->properties[index];
    }
    return NULL;
}

NTSTATUS property_dispatch(Request *request)
{
    const KSPROPERTY *wanted = request->input;

    if (request->input_size < sizeof *wanted)
        return STATUS_INVALID_BUFFER_SIZE;
    const PropertySet *set = find_set(request->handle, wanted->Set);
    if (!set)
        return STATUS_PROPSET_NOT_FOUND;
    if (wanted->Flags == KSPROPERTY_TYPE_SETSUPPORT)
        return STATUS_SUCCESS;
    const Property *property = find_property(set, wanted->Id);
    if (!property)
        return STATUS_NOT_FOUND;

    switch (wanted->Flags & ~KSPROPERTY_TYPE_COPYPAYLOAD) {
    case KSPROPERTY_TYPE_BASICSUPPORT:
        return describe(request, set, property, FALSE);
    case KSPROPERTY_TYPE_DEFAULTVALUES:
        return describe(request, set, property, TRUE);
    case KSPROPERTY_TYPE_GET:
        return get(request, property, wanted->Flags != KSPROPERTY_TYPE_GET);
    case KSPROPERTY_TYPE_SET:
        return call(request, property, property->set);
    default:
        return STATUS_INVALID_PARAMETER;
    }
}
