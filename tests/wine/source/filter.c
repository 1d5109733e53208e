/* Requests to the driver's filter and pins. Each waits for as long as the driver takes. */
#include "source.h"

HRESULT device_call(HANDLE device, DWORD code, void *input, ULONG input_size, void *output,
                    ULONG output_size, ULONG *returned)
{
    *returned = 0;
    if (!device)
        return HRESULT_FROM_WIN32(ERROR_SET_NOT_FOUND);
    OVERLAPPED overlapped = {.hEvent = CreateEventW(NULL, TRUE, FALSE, NULL)};
    if (!overlapped.hEvent)
        return LAST_ERROR();

    BOOL succeeded = DeviceIoControl(device, code, input, input_size, output, output_size, returned,
                                     &overlapped);
    if (!succeeded && GetLastError() == ERROR_IO_PENDING)
        succeeded = GetOverlappedResult(device, &overlapped, returned, TRUE);
    HRESULT result = succeeded ? S_OK : LAST_ERROR();
    if (result == HRESULT_FROM_WIN32(ERROR_MORE_DATA))
        *returned = overlapped.InternalHigh;
    else if (FAILED(result))
        *returned = 0;
    CloseHandle(overlapped.hEvent);
    return result;
}

static HRESULT send_property(HANDLE device, KSPROPERTY *property, const Request *request)
{
    return device_call(device, IOCTL_KS_PROPERTY, property, request->identifier_size, request->data,
                       request->data_size, request->returned);
}

/* A plain GET brings the caller's header to the driver, whichever form of GET that takes. */
HRESULT device_property(HANDLE device, const Request *request)
{
    if (request->identifier->Flags == KSPROPERTY_TYPE_GET && request->data_size) {
        KSPROPERTY *copy = malloc(request->identifier_size);
        if (!copy)
            return E_OUTOFMEMORY;
        memcpy(copy, request->identifier, request->identifier_size);
        copy->Flags |= KSPROPERTY_TYPE_COPYPAYLOAD;
        HRESULT result = send_property(device, copy, request);

        /* Classic controls echo the request, in which the caller had no such flag. */
        if (SUCCEEDED(result) && *request->returned >= sizeof *copy &&
            memcmp(request->data, copy, sizeof *copy) == 0)
            ((KSPROPERTY *)request->data)->Flags = KSPROPERTY_TYPE_GET;
        free(copy);
        if (result != HRESULT_FROM_WIN32(ERROR_INVALID_PARAMETER))
            return result;
    }
    return send_property(device, request->identifier, request);
}

HRESULT device_get(HANDLE device, const GUID *set, ULONG id, ULONG pin_id, void *value, ULONG size)
{
    KSP_PIN wanted = {.Property = {.Set = *set, .Id = id, .Flags = KSPROPERTY_TYPE_GET},
                      .PinId = pin_id};

    return device_property(device,
                           &(Request){&wanted.Property, sizeof wanted, value, size, &(ULONG){0}});
}
