/* The one way in which the driver currently departs from the default. ../README.md has each. */
#pragma once

#include "ks_types.h"

typedef enum {
    CONFORMING,
    MAX_RATE_VERSION,
    MAX_RATE_CANCELLABLE,
    MAX_RATE_IGNORED,
    MAX_RATE_ZERO_KEEPS_CAP,
    PHOTOMODE_NO_EVENT,
    PROFILE_RESERVED,
    CAPS_OUTPUT_INVERTED,
    INTERSECTION_SAMPLE_SIZE,
    RANGES_TRUNCATED,
    DATA_USED_BEYOND_EXTENT,
    WRITES_PAST_FRAME,
    STAMPS_GO_BACK,
    FRAME_UNWRITTEN,
    WRITES_PAST_METADATA,
    PROCAMP_SET_IGNORED,
    HANG,
    HANG_CANCELLABLE,
    HANG_IN_DISPATCH,
    BUSY,
    DENIED,
    REMOVED,
    NO_COPYPAYLOAD,
    NEEDS_COPYPAYLOAD,
    LONG_HEADERS,
} Behaviour;

extern Behaviour behaviour;

BOOLEAN behaviour_select(const char *name, ULONG length);
