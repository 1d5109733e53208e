/* Pending reads, and the frames that complete them. */
#include "camera.h"

#define PRIVATE_BYTES 32
#define LONG_EXTENSION (sizeof(KS_FRAME_INFO) + sizeof(KSSTREAM_METADATA_INFO) + PRIVATE_BYTES)
#define CLIENT_PROCESS(irp) ((irp)->Tail.Overlay.DriverContext[0])

static NTSTATUS get_header_size(Request *request)
{
    ULONG size = LONG_EXTENSION;

    if (behaviour != LONG_HEADERS)
        return STATUS_NOT_FOUND;
    return property_reply(request, &size, sizeof size);
}

static const Property properties[] = {
    {KSPROPERTY_STREAMINTERFACE_HEADERSIZE, sizeof(KSPROPERTY), 0, get_header_size, NULL},
};

const PropertySet stream_interface_set = {GUID_OF(KSPROPSETID_StreamInterface), properties,
                                          ARRAYSIZE(properties), NULL};

NTSTATUS stream_read(Request *request)
{
    Pin *pin = request->handle->pin;
    KSSTREAM_HEADER *header = request->output;

    if (request->output_size < sizeof *header + sizeof(KS_FRAME_INFO) ||
        header->Size != request->output_size)
        return STATUS_INVALID_BUFFER_SIZE;
    if (behaviour == LONG_HEADERS && header->Size != sizeof *header + LONG_EXTENSION)
        return STATUS_INVALID_BUFFER_SIZE;
    if (behaviour == LONG_HEADERS && !(header->OptionsFlags & KSSTREAM_HEADER_OPTIONSF_FRAMEINFO))
        return STATUS_INVALID_PARAMETER;
    if (!header->Data)
        return STATUS_INVALID_PARAMETER;
    if (header->FrameExtent < pin->format.header.SampleSize)
        return STATUS_BUFFER_TOO_SMALL;
    if (pin->state == KSSTATE_STOP)
        return STATUS_INVALID_DEVICE_STATE;
    if (pin->in_reset)
        return STATUS_DEVICE_NOT_READY;
    NTSTATUS status = metadata_accept(header);
    if (!NT_SUCCESS(status))
        return status;

    CLIENT_PROCESS(request->irp) = client_open_process();
    return queue_add(&pin->reads, request->irp, TRUE);
}

static void complete_read(IRP *irp, NTSTATUS status, ULONG data_used)
{
    KSSTREAM_HEADER *header = irp->UserBuffer;

    header->DataUsed = data_used;
    ZwClose(CLIENT_PROCESS(irp));
    irp_complete(irp, status, NT_SUCCESS(status) ? header->Size : 0);
}

void stream_flush(Pin *pin, NTSTATUS status)
{
    for (IRP *irp; (irp = queue_take(&pin->reads));)
        complete_read(irp, status, 0);
}

NTSTATUS stream_reset(Request *request)
{
    if (request->input_size < sizeof(KSRESET))
        return STATUS_INVALID_BUFFER_SIZE;
    request->handle->pin->in_reset = *(const KSRESET *)request->input == KSRESET_BEGIN;
    if (request->handle->pin->in_reset)
        stream_flush(request->handle->pin, STATUS_CANCELLED);
    return STATUS_SUCCESS;
}

/* As with a sensor, a frame that finds no buffer is lost. */
static void deliver_frame(Pin *pin, LONGLONG time, LONGLONG duration)
{
    IRP *irp = queue_take(&pin->reads);

    pin->picture_number++;
    if (!irp) {
        pin->drop_count++;
        pin->has_dropped = TRUE;
        return;
    }

    KSSTREAM_HEADER *header = irp->UserBuffer;
    if (behaviour == STAMPS_GO_BACK && pin->picture_number % 3 == 0)
        time -= duration + MILLISECOND;
    header->PresentationTime = (KSTIME){time, 1, 1};
    header->Duration = duration;
    header->OptionsFlags |= KSSTREAM_HEADER_OPTIONSF_SPLICEPOINT |
                            KSSTREAM_HEADER_OPTIONSF_TIMEVALID |
                            KSSTREAM_HEADER_OPTIONSF_DURATIONVALID;
    if (pin->has_dropped)
        header->OptionsFlags |= KSSTREAM_HEADER_OPTIONSF_DATADISCONTINUITY;
    pin->has_dropped = FALSE;
    *(KS_FRAME_INFO *)(header + 1) = (KS_FRAME_INFO){
        .ExtendedHeaderSize = sizeof(KS_FRAME_INFO),
        .PictureNumber = pin->picture_number,
        .DropCount = pin->drop_count,
    };
    if (behaviour == LONG_HEADERS)
        memset((BYTE *)header + header->Size - PRIVATE_BYTES, 0xa5, PRIVATE_BYTES);
    metadata_write(CLIENT_PROCESS(irp), header, duration);
    complete_read(irp, STATUS_SUCCESS, picture_write(CLIENT_PROCESS(irp), header, pin));
}

/* Returns when the next frame is due. */
LONGLONG stream_service(Pin *pin, LONGLONG now)
{
    for (IRP *irp; (irp = queue_take_cancelled(&pin->reads));)
        complete_read(irp, STATUS_CANCELLED, 0);
    if (pin->state != KSSTATE_RUN)
        return NEVER;

    for (; pin->photos_owed && !IsListEmpty(&pin->reads); pin->photos_owed--)
        deliver_frame(pin, now, FASTEST_INTERVAL);
    if (pin->id == PHOTO_PIN && !pin->sequence_started)
        return NEVER;

    /* Frames carry their due time, so a busy host delays them without changing their rate. */
    LONGLONG interval = pin->id == PHOTO_PIN ? controls_sequence_interval() : pin->choice.interval;
    for (; pin->next_frame_time <= now; pin->next_frame_time += interval)
        deliver_frame(pin, pin->next_frame_time, interval);
    return pin->next_frame_time;
}
