/* Pin instances: creation, closing and KSPROPSETID_Connection. */
#include "camera.h"

#define FRAMES_IN_FLIGHT 4

Pin pins[PIN_COUNT];

BOOLEAN pin_rules_out_sequence(const Pin *pin)
{
    return pin->exists && pin->id == PHOTO_PIN && !photo_size_allows_sequence(pin->choice.size);
}

static BOOLEAN is_standard_streaming(const KSPIN_CONNECT *connect)
{
    return IS_GUID(connect->Interface.Set, KSINTERFACESETID_Standard) &&
           connect->Interface.Id == KSINTERFACE_STANDARD_STREAMING &&
           IS_GUID(connect->Medium.Set, KSMEDIUMSETID_Standard) &&
           connect->Medium.Id == KSMEDIUM_TYPE_ANYINSTANCE;
}

NTSTATUS pin_create(Request *request)
{
    const KSPIN_CONNECT *connect = request->input;
    const KSDATAFORMAT *wanted = (const void *)(connect + 1);

    if (request->input_size < sizeof *connect + sizeof *wanted ||
        request->input_size < sizeof *connect + wanted->FormatSize)
        return STATUS_INVALID_BUFFER_SIZE;
    if (connect->PinId >= PIN_COUNT || connect->PinToHandle || !connect->Priority.PriorityClass)
        return STATUS_INVALID_PARAMETER;
    if (!is_standard_streaming(connect))
        return STATUS_NO_MATCH;

    Pin created = {.exists = TRUE, .id = connect->PinId, .state = KSSTATE_STOP};
    NTSTATUS status = formats_accept(created.id, wanted, &created.format, &created.choice);
    if (!NT_SUCCESS(status))
        return status;
    if (behaviour == BUSY || pins[created.id].exists)
        return STATUS_INSUFFICIENT_RESOURCES;
    if (controls_in_sequence_mode() && pin_rules_out_sequence(&created))
        return STATUS_INVALID_PARAMETER;

    pins[created.id] = created;
    InitializeListHead(&pins[created.id].reads);
    request->handle->pin = &pins[created.id];
    return STATUS_SUCCESS;
}

void pin_close(Pin *pin, NTSTATUS status_for_reads)
{
    if (pin->exists)
        stream_flush(pin, status_for_reads);
    *pin = (Pin){.exists = FALSE};
}

static NTSTATUS get_state(Request *request)
{
    return property_reply(request, &request->handle->pin->state, sizeof(KSSTATE));
}

static NTSTATUS set_state(Request *request)
{
    Pin *pin = request->handle->pin;
    ULONG state = *(const ULONG *)request->output;

    if (state > KSSTATE_RUN)
        return STATUS_INVALID_PARAMETER;
    if (state > pin->state + 1)
        return STATUS_INVALID_DEVICE_STATE;
    if (state == pin->state)
        return STATUS_SUCCESS;

    pin->state = state;
    pin->photos_owed = 0;
    pin->sequence_started = FALSE;
    if (state == KSSTATE_RUN) {
        pin->history_since = clock_now();
        pin->next_frame_time = pin->history_since + pin->choice.interval;
        worker_wake();
    } else if (state == KSSTATE_STOP) {
        stream_flush(pin, STATUS_SUCCESS);
        pin->picture_number = pin->drop_count = 0;
        pin->has_dropped = FALSE;
    }
    return STATUS_SUCCESS;
}

static NTSTATUS get_format(Request *request)
{
    const Format *format = &request->handle->pin->format;

    return property_reply(request, format, format->header.FormatSize);
}

static NTSTATUS get_framing(Request *request)
{
    const Pin *pin = request->handle->pin;
    ULONG frame_size = pin->format.header.SampleSize;
    KSALLOCATOR_FRAMING_EX framing = {
        .CountItems = 1,
        .OutputCompression = {1, 1, 0},
        .FramingItem = {{
            .MemoryType = GUID_OF(KSMEMORY_TYPE_KERNEL_NONPAGED),
            .Flags = KSALLOCATOR_REQUIREMENTF_SYSTEM_MEMORY,
            .Frames = FRAMES_IN_FLIGHT + (pin->id == PHOTO_PIN ? controls_history_frames() : 0),
            .FileAlignment = FILE_LONG_ALIGNMENT,
            .PhysicalRange = {frame_size, frame_size, 0},
            .FramingRange.Range = {frame_size, frame_size, 0},
        }},
    };

    return property_reply(request, &framing, sizeof framing);
}

static const Property properties[] = {
    {KSPROPERTY_CONNECTION_STATE, sizeof(KSPROPERTY), sizeof(KSSTATE), get_state, set_state},
    {KSPROPERTY_CONNECTION_DATAFORMAT, sizeof(KSPROPERTY), 0, get_format, NULL},
    {KSPROPERTY_CONNECTION_ALLOCATORFRAMING_EX, sizeof(KSPROPERTY), 0, get_framing, NULL},
};

const PropertySet connection_set = {GUID_OF(KSPROPSETID_Connection), properties,
                                    ARRAYSIZE(properties), NULL};
