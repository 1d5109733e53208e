/* The three ways of never answering a request. */
#include "camera.h"

static LIST_ENTRY abandoned, cancellable;
static HANDLE unblock;

NTSTATUS hang_initialize(void)
{
    UNICODE_STRING name = RTL_CONSTANT_STRING(L"\\BaseNamedObjects\\" RIG_UNBLOCK_EVENT);
    OBJECT_ATTRIBUTES attributes;

    InitializeListHead(&abandoned);
    InitializeListHead(&cancellable);
    InitializeObjectAttributes(&attributes, &name, 0, NULL, NULL);
    return ZwCreateEvent(&unblock, EVENT_ALL_ACCESS, &attributes, NotificationEvent, FALSE);
}

/* Success means that no hang is selected and the request should go ahead. */
NTSTATUS hang_if_selected(Request *request)
{
    switch (behaviour) {
    case HANG:
        return queue_add(&abandoned, request->irp, FALSE);
    case HANG_CANCELLABLE:
        return queue_add(&cancellable, request->irp, TRUE);
    case HANG_IN_DISPATCH:
        ZwWaitForSingleObject(unblock, FALSE, NULL);
        return STATUS_DEVICE_REMOVED;
    default:
        return STATUS_SUCCESS;
    }
}

void hang_service(void)
{
    for (IRP *irp; (irp = queue_take_cancelled(&cancellable));)
        irp_complete(irp, STATUS_CANCELLED, 0);
}

void hang_reset(void)
{
    for (IRP *irp; (irp = queue_take(&abandoned)) || (irp = queue_take(&cancellable));)
        irp_complete(irp, STATUS_DEVICE_REMOVED, 0);
    ZwClearEvent(unblock);
}
