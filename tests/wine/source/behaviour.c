#include "behaviour.h"

#include <string.h>

#define STORE L"Software\\ksconform-rig\\Source"

static const char *const names[] = {
    [CONFORMING] = "conforming",
    [EV_VERSION] = "source-ev-version",
    [EV_NOT_KEPT] = "source-ev-not-kept",
    [EV_NO_EVENT] = "source-ev-no-event",
    [EV_ANY_VALUE] = "source-ev-any-value",
    [STAMPS_GO_BACK] = "source-stamps-go-back",
    [STALL] = "source-stall",
    [HANG] = "source-hang",
    [EXITS] = "source-exits",
    [RELEASE_HANGS] = "source-release-hangs",
    [OVERRUNS] = "source-overruns",
    [IN_USE] = "source-in-use",
    [DENIED] = "source-denied",
    [PREEMPTED] = "source-preempted",
    [REMOVED] = "source-removed",
    [ONE_SHOT] = "source-one-shot",
    [VIRTUAL_CAMERA] = "virtual-camera",
};

Behaviour behaviour_named(const char *name)
{
    for (ULONG index = 0; index < ARRAYSIZE(names); index++) {
        if (strcmp(names[index], name) == 0)
            return index;
    }
    return CONFORMING;
}

LSTATUS behaviour_load(Behaviour behaviour)
{
    RegDeleteKeyW(HKEY_LOCAL_MACHINE, STORE);
    return setting_write(L"Behaviour", behaviour);
}

Behaviour behaviour_loaded(void)
{
    return setting_read(L"Behaviour");
}

LONG setting_read(const WCHAR *name)
{
    DWORD value, size = sizeof value;

    return RegGetValueW(HKEY_LOCAL_MACHINE, STORE, name, RRF_RT_REG_DWORD, NULL, &value, &size)
               ? 0
               : value;
}

LSTATUS setting_write(const WCHAR *name, LONG value)
{
    return RegSetKeyValueW(HKEY_LOCAL_MACHINE, STORE, name, REG_DWORD, &value, sizeof value);
}
