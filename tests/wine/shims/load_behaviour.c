/* Resets the test driver and the media source, and gives one the behaviour named. */
#include <windows.h>
#include <stdio.h>
#include <string.h>

#include "../driver/rig_ioctl.h"
#include "../source/behaviour.h"

enum { EXIT_LOADED, EXIT_FAILED, EXIT_UNKNOWN_BEHAVIOUR };

int main(int argc, char **argv)
{
    if (argc != 2) {
        fputs("usage: load_behaviour NAME\n", stderr);
        return EXIT_FAILED;
    }

    /* Wine has one dispatch thread, so a blocked dispatch routine would hold up the request. */
    SetEvent(OpenEventW(EVENT_MODIFY_STATE, FALSE, L"Global\\" RIG_UNBLOCK_EVENT));

    Behaviour of_source = behaviour_named(argv[1]);
    char *of_driver = of_source == CONFORMING ? argv[1] : "conforming";
    DWORD returned;
    HANDLE device = CreateFileW(L"\\\\.\\" RIG_DEVICE, 0, 0, NULL, OPEN_EXISTING, 0, NULL);
    if (device != INVALID_HANDLE_VALUE &&
        DeviceIoControl(device, IOCTL_RIG_LOAD, of_driver, strlen(of_driver), NULL, 0, &returned,
                        NULL))
        return behaviour_load(of_source) == ERROR_SUCCESS ? EXIT_LOADED : EXIT_FAILED;

    DWORD error = GetLastError();
    fprintf(stderr, "cannot load %s: Win32 error %lu\n", argv[1], error);
    return error == ERROR_NOT_FOUND ? EXIT_UNKNOWN_BEHAVIOUR : EXIT_FAILED;
}
