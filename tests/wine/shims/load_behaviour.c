/* Resets the test driver and gives it the behaviour named on the command line. */
#include <windows.h>
#include <stdio.h>
#include <string.h>

#include "../driver/rig_ioctl.h"

enum { EXIT_LOADED, EXIT_FAILED, EXIT_UNKNOWN_BEHAVIOUR };

int main(int argc, char **argv)
{
    if (argc != 2) {
        fputs("usage: load_behaviour NAME\n", stderr);
        return EXIT_FAILED;
    }

    /* Wine has one dispatch thread, so a blocked dispatch routine would hold up the request. */
    SetEvent(OpenEventW(EVENT_MODIFY_STATE, FALSE, L"Global\\" RIG_UNBLOCK_EVENT));

    DWORD returned;
    HANDLE device = CreateFileW(L"\\\\.\\" RIG_DEVICE, 0, 0, NULL, OPEN_EXISTING, 0, NULL);
    if (device != INVALID_HANDLE_VALUE &&
        DeviceIoControl(device, IOCTL_RIG_LOAD, argv[1], strlen(argv[1]), NULL, 0, &returned, NULL))
        return EXIT_LOADED;

    DWORD error = GetLastError();
    fprintf(stderr, "cannot load %s: Win32 error %lu\n", argv[1], error);
    return error == ERROR_NOT_FOUND ? EXIT_UNKNOWN_BEHAVIOUR : EXIT_FAILED;
}
