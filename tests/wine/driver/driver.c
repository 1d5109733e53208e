/* Entry point, handles and the routing of requests. */
#include "camera.h"

#define POOL_TAG 0x6d61636b
#define REQUESTS_BEFORE_REMOVAL 60

/* Handles from an earlier generation belong to a camera that has since been unplugged. */
static ULONG generation;
static ULONG request_count;

static void unplug(void)
{
    generation++;
    for (ULONG id = 0; id < PIN_COUNT; id++)
        pin_close(&pins[id], STATUS_DEVICE_REMOVED);
    hang_reset();
    events_reset();
    presence_set(FALSE);
}

static NTSTATUS load(Request *request)
{
    hang_reset(); /* The loader has set the unblocking event, even if its name is refused. */
    if (!behaviour_select(request->input, request->input_size))
        return STATUS_NOT_FOUND;
    unplug();
    request_count = 0;
    controls_reset();
    procamp_reset();
    presence_set(TRUE);
    return STATUS_SUCCESS;
}

static NTSTATUS open_handle(FILE_OBJECT *file)
{
    if (behaviour == DENIED)
        return STATUS_ACCESS_DENIED;
    Handle *handle = ExAllocatePoolWithTag(NonPagedPool, sizeof *handle, POOL_TAG);
    if (!handle)
        return STATUS_INSUFFICIENT_RESOURCES;
    *handle = (Handle){.generation = generation};
    file->FsContext = handle;
    return STATUS_SUCCESS;
}

/* Wine sends no IRP_MJ_CLEANUP, and sends IRP_MJ_CLOSE even while requests are pending. */
static NTSTATUS close_handle(Handle *handle)
{
    if (!handle)
        return STATUS_SUCCESS;
    if (handle->pin && handle->generation == generation)
        pin_close(handle->pin, STATUS_CANCELLED);
    events_drop(handle);
    ExFreePoolWithTag(handle, POOL_TAG);
    return STATUS_SUCCESS;
}

static NTSTATUS control(ULONG code, Request *request)
{
    if (code == IOCTL_RIG_LOAD)
        return load(request);
    if (!request->handle)
        return STATUS_ACCESS_DENIED;
    if (behaviour == REMOVED && request_count++ == REQUESTS_BEFORE_REMOVAL)
        unplug();
    if (request->handle->generation != generation ||
        (behaviour == REMOVED && request_count > REQUESTS_BEFORE_REMOVAL))
        return STATUS_DEVICE_REMOVED;

    BOOLEAN on_pin = request->handle->pin != NULL;
    switch (code) {
    case IOCTL_KS_PROPERTY:
        return property_dispatch(request);
    case IOCTL_KS_ENABLE_EVENT:
        return events_enable(request);
    case IOCTL_KS_DISABLE_EVENT:
        return events_disable(request);
    case IOCTL_KS_READ_STREAM:
        return on_pin ? stream_read(request) : STATUS_INVALID_DEVICE_REQUEST;
    case IOCTL_KS_RESET_STATE:
        return on_pin ? stream_reset(request) : STATUS_INVALID_DEVICE_REQUEST;
    case IOCTL_RIG_CHECK_FILTER:
        return on_pin ? STATUS_INVALID_DEVICE_REQUEST : STATUS_SUCCESS;
    case IOCTL_RIG_BECOME_PIN:
        return on_pin ? STATUS_INVALID_DEVICE_REQUEST : pin_create(request);
    default:
        return STATUS_INVALID_DEVICE_REQUEST;
    }
}

static NTSTATUS NTAPI dispatch(DEVICE_OBJECT *device, IRP *irp)
{
    IO_STACK_LOCATION *stack = IoGetCurrentIrpStackLocation(irp);
    Request request = {.irp = irp, .handle = stack->FileObject->FsContext};
    NTSTATUS status;

    UNREFERENCED_PARAMETER(device);
    camera_lock();
    if (stack->MajorFunction == IRP_MJ_CREATE) {
        status = open_handle(stack->FileObject);
    } else if (stack->MajorFunction == IRP_MJ_CLOSE) {
        status = close_handle(request.handle);
    } else {
        /* Wine passes copies of METHOD_NEITHER buffers, so they need no probing or locking. */
        request.input = stack->Parameters.DeviceIoControl.Type3InputBuffer;
        request.input_size = stack->Parameters.DeviceIoControl.InputBufferLength;
        request.output = irp->UserBuffer;
        request.output_size = stack->Parameters.DeviceIoControl.OutputBufferLength;
        status = control(stack->Parameters.DeviceIoControl.IoControlCode, &request);
    }
    camera_unlock();

    if (status != STATUS_PENDING)
        irp_complete(irp, status, NT_ERROR(status) ? 0 : request.returned);
    return status;
}

NTSTATUS NTAPI DriverEntry(DRIVER_OBJECT *driver, UNICODE_STRING *registry_path)
{
    UNICODE_STRING name = RTL_CONSTANT_STRING(L"\\Device\\" RIG_DEVICE);
    UNICODE_STRING link = RTL_CONSTANT_STRING(L"\\??\\" RIG_DEVICE);
    DEVICE_OBJECT *device;

    UNREFERENCED_PARAMETER(registry_path);
    driver->MajorFunction[IRP_MJ_CREATE] = dispatch;
    driver->MajorFunction[IRP_MJ_CLOSE] = dispatch;
    driver->MajorFunction[IRP_MJ_DEVICE_CONTROL] = dispatch;

    /* The camera itself appears at the first IOCTL_RIG_LOAD. */
    NTSTATUS status = hang_initialize();
    if (NT_SUCCESS(status))
        status = worker_start();
    if (NT_SUCCESS(status))
        status = IoCreateDevice(driver, 0, &name, FILE_DEVICE_KS, 0, FALSE, &device);
    if (NT_SUCCESS(status))
        status = IoCreateSymbolicLink(&link, &name);
    return status;
}
