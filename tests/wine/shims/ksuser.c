/* Test-only KsCreatePin, since Wine's aborts. A pin is a second handle on the test driver. */
#include <windows.h>
#include <winioctl.h>
#define KsCreatePin KsCreatePinAsImported
#include <ks.h>
#undef KsCreatePin

#include "../driver/rig_ioctl.h"

static DWORD send_and_wait(HANDLE device, DWORD code, void *input, DWORD input_size)
{
    OVERLAPPED overlapped = {.hEvent = CreateEventW(NULL, TRUE, FALSE, NULL)};
    DWORD returned;
    BOOL succeeded =
        DeviceIoControl(device, code, input, input_size, NULL, 0, &returned, &overlapped);
    if (!succeeded && GetLastError() == ERROR_IO_PENDING)
        succeeded = GetOverlappedResult(device, &overlapped, &returned, TRUE);
    DWORD error = succeeded ? ERROR_SUCCESS : GetLastError();
    CloseHandle(overlapped.hEvent);
    return error;
}

__declspec(dllexport) DWORD WINAPI KsCreatePin(HANDLE filter, KSPIN_CONNECT *connect,
                                               ACCESS_MASK access, HANDLE *created)
{
    DWORD error = send_and_wait(filter, IOCTL_RIG_CHECK_FILTER, NULL, 0);
    if (error)
        return error;

    HANDLE pin = CreateFileW(L"\\\\.\\" RIG_DEVICE, access, 0, NULL, OPEN_EXISTING,
                             FILE_FLAG_OVERLAPPED, NULL);
    if (pin == INVALID_HANDLE_VALUE)
        return GetLastError();

    const KSDATAFORMAT *format = (const KSDATAFORMAT *)(connect + 1);
    error = send_and_wait(pin, IOCTL_RIG_BECOME_PIN, connect, sizeof *connect + format->FormatSize);
    if (error)
        CloseHandle(pin);
    else
        *created = pin;
    return error;
}
