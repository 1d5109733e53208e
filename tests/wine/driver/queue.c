/* Queues of pending requests. */
#include "camera.h"

#define IRP_OF(entry) CONTAINING_RECORD(entry, IRP, Tail.Overlay.ListEntry)

void irp_complete(IRP *irp, NTSTATUS status, ULONG returned)
{
    irp->IoStatus.Status = status;
    irp->IoStatus.Information = returned;
    IoCompleteRequest(irp, IO_NO_INCREMENT);
}

/* Wine calls this holding a lock that completion needs, so taking ours here could deadlock. */
static void NTAPI leave_cancellation_to_worker(DEVICE_OBJECT *device, IRP *irp)
{
    UNREFERENCED_PARAMETER(device);
    IoReleaseCancelSpinLock(irp->CancelIrql);
    worker_wake();
}

NTSTATUS queue_add(LIST_ENTRY *queue, IRP *irp, BOOLEAN cancellable)
{
    IoMarkIrpPending(irp);
    InsertTailList(queue, &irp->Tail.Overlay.ListEntry);
    if (cancellable)
        (void)IoSetCancelRoutine(irp, leave_cancellation_to_worker);
    worker_wake();
    return STATUS_PENDING;
}

static IRP *take(LIST_ENTRY *entry)
{
    RemoveEntryList(entry);
    (void)IoSetCancelRoutine(IRP_OF(entry), NULL);
    return IRP_OF(entry);
}

IRP *queue_take(LIST_ENTRY *queue)
{
    return IsListEmpty(queue) ? NULL : take(queue->Flink);
}

IRP *queue_take_cancelled(LIST_ENTRY *queue)
{
    for (LIST_ENTRY *entry = queue->Flink; entry != queue; entry = entry->Flink) {
        if (IRP_OF(entry)->Cancel)
            return take(entry);
    }
    return NULL;
}
