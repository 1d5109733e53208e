/* The one way in which the source currently departs from the default. ../README.md has each. */
#pragma once

#include <windows.h>

typedef enum {
    CONFORMING,
    EV_VERSION,
    EV_NOT_KEPT,
    EV_NO_EVENT,
    EV_ANY_VALUE,
    STAMPS_GO_BACK,
    STALL,
    HANG,
    EXITS,
    RELEASE_HANGS,
    OVERRUNS,
    IN_USE,
    DENIED,
    PREEMPTED,
    REMOVED,
    ONE_SHOT,
    VIRTUAL_CAMERA,
} Behaviour;

/* CONFORMING for a name that is not one of the source's. */
Behaviour behaviour_named(const char *name);
/* Forgets every setting. */
LSTATUS behaviour_load(Behaviour behaviour);
Behaviour behaviour_loaded(void);

/* Settings outlive the process, as they would in the Frame Server. One that is unset reads as 0. */
LONG setting_read(const WCHAR *name);
LSTATUS setting_write(const WCHAR *name, LONG value);
