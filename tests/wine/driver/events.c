/* Completion events of the asynchronous extended controls. */
#include "camera.h"

#define MAX_SUBSCRIPTIONS 32
#define COMPLETION_DELAY (5 * MILLISECOND)

typedef struct {
    const Handle *owner; /* NULL in a free slot */
    ULONG id;
    BOOLEAN one_shot;
    HANDLE clients_event, event;
    LONGLONG due;
} Subscription;

static Subscription subscriptions[MAX_SUBSCRIPTIONS];

#define FOR_EACH_SLOT(slot) \
    for (Subscription *slot = subscriptions; slot < subscriptions + MAX_SUBSCRIPTIONS; slot++)

static void release(Subscription *slot)
{
    ZwClose(slot->event);
    slot->owner = NULL;
}

static NTSTATUS subscribe(const Handle *owner, const KSEVENT *wanted, HANDLE clients_event)
{
    FOR_EACH_SLOT(slot) {
        if (slot->owner)
            continue;
        HANDLE event;
        NTSTATUS status = client_duplicate_handle(clients_event, &event);
        if (NT_SUCCESS(status))
            *slot = (Subscription){owner, wanted->Id, wanted->Flags == KSEVENT_TYPE_ONESHOT,
                                   clients_event, event, NEVER};
        return status;
    }
    return STATUS_INSUFFICIENT_RESOURCES;
}

NTSTATUS events_enable(Request *request)
{
    const KSEVENT *wanted = request->input;
    const KSEVENTDATA *data = request->output;

    if (request->input_size < sizeof *wanted)
        return STATUS_INVALID_BUFFER_SIZE;
    if (request->handle->pin || !IS_GUID(wanted->Set, KSEVENTSETID_ExtendedCameraControl))
        return STATUS_PROPSET_NOT_FOUND;
    if (wanted->Flags == KSEVENT_TYPE_SETSUPPORT)
        return STATUS_SUCCESS;
    if (!controls_is_asynchronous(wanted->Id))
        return STATUS_NOT_FOUND;
    if (wanted->Flags == KSEVENT_TYPE_BASICSUPPORT)
        return STATUS_SUCCESS;
    if (request->output_size < sizeof *data)
        return STATUS_BUFFER_TOO_SMALL;
    if ((wanted->Flags != KSEVENT_TYPE_ENABLE && wanted->Flags != KSEVENT_TYPE_ONESHOT) ||
        data->NotificationType != KSEVENTF_EVENT_HANDLE)
        return STATUS_INVALID_PARAMETER;
    return subscribe(request->handle, wanted, data->EventHandle.Event);
}

/* Windows goes by the address of the KSEVENTDATA. Wine hides that, so go by the handle in it. */
NTSTATUS events_disable(Request *request)
{
    const KSEVENTDATA *data = request->input;

    if (request->input_size == 0) {
        events_drop(request->handle);
        return STATUS_SUCCESS;
    }
    if (request->input_size < sizeof *data)
        return STATUS_INVALID_BUFFER_SIZE;
    FOR_EACH_SLOT(slot) {
        if (slot->owner == request->handle && slot->clients_event == data->EventHandle.Event) {
            release(slot);
            return STATUS_SUCCESS;
        }
    }
    return STATUS_UNSUCCESSFUL;
}

/* Only those who subscribed before the SET hear of it. */
void events_signal_soon(ULONG id)
{
    FOR_EACH_SLOT(slot) {
        if (slot->owner && slot->id == id && slot->due == NEVER)
            slot->due = clock_now() + COMPLETION_DELAY;
    }
    worker_wake();
}

/* Returns when the next event is due. */
LONGLONG events_service(LONGLONG now)
{
    LONGLONG due = NEVER;

    FOR_EACH_SLOT(slot) {
        if (slot->owner && slot->due <= now) {
            ZwSetEvent(slot->event, NULL);
            slot->due = NEVER;
            if (slot->one_shot)
                release(slot);
        }
        if (slot->owner)
            due = min(due, slot->due);
    }
    return due;
}

void events_drop(const Handle *owner)
{
    FOR_EACH_SLOT(slot) {
        if (slot->owner == owner)
            release(slot);
    }
}

void events_reset(void)
{
    FOR_EACH_SLOT(slot) {
        if (slot->owner)
            release(slot);
    }
}
