/* Entry point and dispatch. */
#include "camera.h"

static NTSTATUS NTAPI dispatch(DEVICE_OBJECT *device, IRP *irp)
{
    IO_STACK_LOCATION *stack = IoGetCurrentIrpStackLocation(irp);
    NTSTATUS status = behaviour == DENIED ? STATUS_ACCESS_DENIED : STATUS_SUCCESS;

    UNREFERENCED_PARAMETER(device);
    if (stack->MajorFunction == IRP_MJ_DEVICE_CONTROL) {
        status = STATUS_PROPSET_NOT_FOUND;
        if (stack->Parameters.DeviceIoControl.IoControlCode == IOCTL_RIG_LOAD)
            status = behaviour_select(stack->Parameters.DeviceIoControl.Type3InputBuffer,
                                      stack->Parameters.DeviceIoControl.InputBufferLength)
                         ? STATUS_SUCCESS
                         : STATUS_NOT_FOUND;
    }
    irp->IoStatus.Status = status;
    IoCompleteRequest(irp, IO_NO_INCREMENT);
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
    NTSTATUS status = IoCreateDevice(driver, 0, &name, FILE_DEVICE_KS, 0, FALSE, &device);
    if (!NT_SUCCESS(status))
        return status;
    presence_set(TRUE);
    return IoCreateSymbolicLink(&link, &name);
}
